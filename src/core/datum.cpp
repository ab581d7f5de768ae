#include "core/datum.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/hash.h"
#include "core/value_text.h"
#include "pql/error.h"

namespace pql {

std::string Type::name() const {
  switch (kind()) {
    case Kind::boolean: return "boolean";
    case Kind::integer: return "integer";
    case Kind::number: return "number";
    case Kind::string: return "string";
    case Kind::curve: return "curve";
    case Kind::list: break;
  }
  return "list<" + element().name() + ">";
}

std::string with_article(Type type) { return (type == Type::integer() ? "an " : "a ") + type.name(); }

bool equal(Datum left, Datum right) {
  switch (left.tag()) {
    case Tag::boolean: return left.boolean() == right.boolean();
    case Tag::integer: return left.integer() == right.integer();
    case Tag::number: return left.number() == right.number();
    case Tag::string: return left.string() == right.string();
    case Tag::curve: return std::ranges::equal(left.curve(), right.curve());
    case Tag::list: return std::ranges::equal(left.list(), right.list(), equal);
    case Tag::missing: break;
  }
  return false;
}

std::uint64_t hash(Datum value) {
  std::uint64_t combined = 0;
  switch (value.tag()) {
    case Tag::boolean: return mix(value.boolean() ? 1 : 2);
    case Tag::integer: return mix(static_cast<std::uint32_t>(value.integer()));
    case Tag::number: return mix(std::bit_cast<std::uint64_t>(value.number() + 0.0));  // -0.0 + 0.0 is 0.0
    case Tag::string: return hash_bytes(value.string());
    case Tag::curve:
      for (const Point point : value.curve()) combined = mix(combined + hash(Datum(point.x))) + hash(Datum(point.y));
      break;
    case Tag::list:
      for (const Datum element : value.list()) combined = mix(combined + hash(element));
      break;
    case Tag::missing: break;
  }
  return combined;
}

bool sorts_before(Datum left, Datum right) {
  switch (left.tag()) {
    case Tag::boolean: return !left.boolean() && right.boolean();
    case Tag::integer: return left.integer() < right.integer();
    case Tag::number: {
      const double a = left.number();
      const double b = right.number();
      if (std::isnan(a) || std::isnan(b)) return !std::isnan(a);
      return a == b ? std::signbit(a) && !std::signbit(b) : a < b;
    }
    case Tag::string: return left.string() < right.string();
    case Tag::list: return std::ranges::lexicographical_compare(left.list(), right.list(), sorts_before);
    case Tag::curve:
    case Tag::missing: break;
  }
  return false;
}

Datum copy_into(Arena& arena, Datum value) {
  switch (value.tag()) {
    case Tag::string: return Datum(arena.copy(value.string()));
    case Tag::curve: return Datum(arena.copy(value.curve()));
    case Tag::list: {
      const std::span<Datum> elements = arena.allocate<Datum>(value.list().size());
      std::ranges::transform(value.list(), elements.begin(), [&](Datum element) { return copy_into(arena, element); });
      return Datum(List(elements));
    }
    default: return value;
  }
}

std::size_t deep_size(Datum value, std::size_t enough) {
  if (value.tag() == Tag::string) return value.string().size();
  if (value.tag() == Tag::curve) return value.curve().size_bytes();
  if (value.tag() != Tag::list) return 0;
  std::size_t size = value.list().size_bytes();
  for (const Datum element : value.list()) {
    if (size > enough) break;
    size += deep_size(element, enough - size);
  }
  return size;
}

bool has_type(Datum value, Type type) {
  if (value.is_missing()) return true;
  if (value.tag() != tag_of(type)) return false;
  return !type.is_list() ||
         std::ranges::all_of(value.list(), [&](Datum element) { return has_type(element, type.element()); });
}

Type type_of(Datum value) {
  switch (value.tag()) {
    case Tag::boolean: return Type::boolean();
    case Tag::integer: return Type::integer();
    case Tag::number: return Type::number();
    case Tag::curve: return Type::curve();
    case Tag::list: return Type::list(value.list().empty() ? Type::string() : type_of(value.list().front()));
    default: return Type::string();
  }
}

void check_curve(Curve points) {
  if (points.empty()) throw Error(ErrorKind::evaluation, "a curve needs at least one point");
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::string_view rule = "the x values of a curve must be finite and rising";
    if (!std::isfinite(points[i].x)) {
      throw Error(ErrorKind::evaluation, fmt::format("{}, but one is {}", rule, text_of(Datum(points[i].x))));
    }
    if (i > 0 && points[i].x <= points[i - 1].x) {
      throw Error(ErrorKind::evaluation, fmt::format("{}, but {} follows {}", rule, text_of(Datum(points[i].x)),
                                                     text_of(Datum(points[i - 1].x))));
    }
  }
}

}  // namespace pql
