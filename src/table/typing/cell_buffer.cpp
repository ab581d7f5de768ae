#include "table/typing/cell_buffer.h"

#include <charconv>
#include <cmath>

#include "core/number_text.h"
#include "core/unicode.h"

namespace pql {
namespace {

constexpr std::string_view hex_digits = "0123456789ABCDEF";

template <class T, class Convert>
Vector converted(Vector::Layout layout, std::span<const std::int64_t> values, Arena& arena, Convert convert) {
  T* const out = arena.allocate<T>(padded(values.size())).data();
  std::ranges::transform(values, out, convert);
  return {.layout = layout, .data = out};
}

/// Nothing when a double would lose a digit of one.
std::optional<Vector> as_wholes(std::span<const std::int64_t> values, Arena& arena) {
  std::int64_t least = 0;
  std::int64_t greatest = 0;
  for (const std::int64_t value : values) {
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  if (fits_integer(least) && fits_integer(greatest)) {
    return converted<std::int32_t>(Vector::Layout::integers, values, arena,
                                   [](std::int64_t value) { return static_cast<std::int32_t>(value); });
  }
  if (!fits_number(least) || !fits_number(greatest)) return {};
  return converted<double>(Vector::Layout::numbers, values, arena,
                           [](std::int64_t value) { return static_cast<double>(value); });
}

}  // namespace

double widen_float32(float value) {
  if (!std::isfinite(value) || value == 0) return value;
  // For the usual sizes it is much quicker to round to 6 digits, and then to more, until the value comes back.
  if (const double size = std::abs(value); size >= 1e-3 && size < 1e6) {
    double scale = 1;
    while (size * scale < 1e5) scale *= 10;
    for (int digits = 6; digits <= 9; ++digits, scale *= 10) {
      constexpr double rounder = 0x1.8p52;
      const double rounded = (value * scale + rounder - rounder) / scale;
      if (static_cast<float>(rounded) == value) return rounded;
    }
  }
  char digits[number_text_room];
  const char* const end = std::to_chars(digits, std::end(digits), value, std::chars_format::scientific).ptr;
  return parse_number({digits, end}).value_or(value);
}

bool is_spelled_binary(std::string_view text) {
  return text.size() % 2 == 0 && text.find_first_not_of(hex_digits) == std::string_view::npos;
}

void append_unspelled_binary(Bytes& out, std::string_view text) {
  for (std::size_t i = 0; i < text.size(); i += 2)
    out.push_back(static_cast<char>(hex_digits.find(text[i]) << 4 | hex_digits.find(text[i + 1])));
}

void CellBuffer::add_float32(float value) { add_number(widen_float32(value)); }

void CellBuffer::add_binary(std::string_view bytes) {
  for (const char byte : bytes) {
    for (const int shift : {4, 0}) text_.push_back(hex_digits[(static_cast<std::size_t>(byte) >> shift) & 15]);
  }
  end_text();
}

void CellBuffer::add_value(Datum value, Stored::Kind kind) {
  switch (value.tag()) {
    case Tag::boolean: return add_boolean(value.boolean());
    case Tag::integer: return add_whole(value.integer());
    case Tag::number:
      return kind == Stored::Kind::whole ? add_whole(static_cast<std::int64_t>(value.number()))
                                         : add_number(value.number());
    case Tag::string: return add_text(value.string());
    default: return add_null();
  }
}

Vector CellBuffer::view(std::size_t first, std::size_t count, Stored::Kind declared, Arena& arena) const {
  assert(first + count <= size());
  const std::span<const Kind> kinds(kinds_.data() + first, count);
  const std::span<const std::int64_t> values(values_.data() + first, count);
  std::uint8_t present_kinds = 0;
  for (const Kind kind : kinds) present_kinds |= static_cast<std::uint8_t>(kind);
  const auto are_all = [&](Kind kind) { return (present_kinds & ~static_cast<std::uint8_t>(kind)) == 0; };
  const auto bitmap_of = [&](auto test) {
    const std::span<Word> bits = make_bitmap(arena, words_for(count), [](std::size_t) { return Word{0}; });
    for (std::size_t i = 0; i < count; ++i) bits[i / word_rows] |= Word{test(i)} << i % word_rows;
    return bits.data();
  };
  std::optional<Vector> cells;
  if (declared == Stored::Kind::whole && are_all(Kind::whole)) {
    cells = as_wholes(values, arena);
  } else if (Stored{declared}.is_fractional() && are_all(Kind::number)) {
    cells = converted<double>(Vector::Layout::numbers, values, arena, std::bit_cast<double, std::int64_t>);
  } else if (declared == Stored::Kind::boolean && are_all(Kind::boolean)) {
    cells = {.layout = Vector::Layout::booleans, .data = bitmap_of([&](std::size_t i) { return values[i] != 0; })};
  } else if (are_all(Kind::text)) {
    std::uint32_t* const begins = arena.allocate<std::uint32_t>(count).data();
    std::uint32_t* const ends = arena.allocate<std::uint32_t>(count).data();
    for (std::size_t i = 0; i < count; ++i) {
      begins[i] = static_cast<std::uint32_t>(values[i]);
      ends[i] = static_cast<std::uint32_t>(values[i] >> 32);
    }
    cells = Vector::of({text_.data(), begins, ends});
  }
  if (!cells) cells = Vector::of(spelled(first, count, arena));
  if (std::memchr(kinds.data(), static_cast<int>(Kind::null), count) != nullptr)
    cells->valid = bitmap_of([&](std::size_t i) { return kinds[i] != Kind::null; });
  return *cells;
}

std::optional<std::size_t> CellBuffer::find_bad_text(const Vector& view, std::size_t count) const {
  if (view.layout != Vector::Layout::spans || (count == size() && is_ascii(text_.view()))) return {};
  for (std::size_t row = 0; row < count; ++row) {
    if (!is_utf8(view.spans[row])) return row;
  }
  return {};
}

Spans CellBuffer::spelled(std::size_t first, std::size_t count, Arena& arena) const {
  char* const base = arena.allocate<char>(text_.size() + (count + 1) * number_text_room).data();
  std::uint32_t* const offsets = arena.allocate<std::uint32_t>(count + 1).data();
  char* out = base;
  offsets[0] = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const std::int64_t value = values_[first + i];
    switch (kinds_[first + i]) {
      case Kind::null: break;
      case Kind::boolean: out = std::ranges::copy(std::string_view(value != 0 ? "true" : "false"), out).out; break;
      case Kind::whole: out = write_integer(out, value); break;
      case Kind::number: out = write_cell_number(out, std::bit_cast<double>(value)); break;
      case Kind::text:
        out = std::copy(text_.data() + static_cast<std::uint32_t>(value),
                        text_.data() + static_cast<std::uint32_t>(value >> 32), out);
    }
    offsets[i + 1] = static_cast<std::uint32_t>(out - base);
  }
  return {base, offsets, offsets + 1};
}

}  // namespace pql
