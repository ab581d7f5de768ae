#include "query/sort/packed_values.h"

#include "query/summary/groups.h"

namespace pql {

void pack_value(Bytes& out, Datum value) {
  if (value.tag() < Tag::number || value.tag() == Tag::string) return pack_key_value(out, value);
  out.push_back(static_cast<char>(value.tag()));
  // Unlike a key, it keeps the sign of a zero.
  if (value.tag() == Tag::number) return put(out, value.number());
  if (value.tag() == Tag::curve) {
    put(out, value.curve().size());
    return put_all(out, value.curve());
  }
  put(out, value.list().size());
  for (const Datum element : value.list()) pack_value(out, element);
}

Datum unpack_value(std::string_view& bytes, Arena& arena) {
  const auto tag = static_cast<Tag>(bytes.front());
  if (tag <= Tag::string) return unpack_key_value(bytes);
  bytes.remove_prefix(1);
  const auto size = take<std::size_t>(bytes);
  if (tag == Tag::curve) {
    const std::span<Point> points = arena.allocate<Point>(size);
    for (Point& point : points) point = take<Point>(bytes);
    return Datum(Curve(points));
  }
  const std::span<Datum> elements = arena.allocate<Datum>(size);
  for (Datum& element : elements) element = unpack_value(bytes, arena);
  return Datum(List(elements));
}

}  // namespace pql
