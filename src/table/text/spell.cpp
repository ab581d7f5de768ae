#include "table/text/spell.h"

#include <cmath>

#include "core/number_text.h"
#include "core/value_text.h"
#include "table/source.h"

namespace pql {
namespace {

template <class ValueAt>
Spans spell_numbers(ValueAt value_at, Selection rows, std::size_t count, Stored::Kind kind, Arena& arena) {
  constexpr std::size_t longest_number = 26;
  return write_texts(rows, count, count_rows(rows) * longest_number, arena, [&](char* out, std::size_t row) {
    const Datum value = value_at(row);
    if (value.tag() == Tag::integer) return write_integer(out, value.integer());
    return value.tag() == Tag::number ? write_stored_number(out, value.number(), kind) : out;
  });
}

template <class ValueAt>
Spans spell_any(ValueAt value_at, Selection rows, std::size_t count, Arena& arena) {
  const std::span<std::string_view> texts = arena.allocate<std::string_view>(count);
  std::size_t bytes = 0;
  for_each_row(rows, [&](std::size_t row) {
    const Datum value = value_at(row);
    if (value.tag() == Tag::number) {
      texts[row] = arena.copy(cell_number(value.number()));
    } else {
      texts[row] = value.tag() == Tag::string ? value.string() : arena.copy(text_of(value));
    }
    check_window_bytes(bytes += texts[row].size(), count);
  });
  return write_texts(rows, count, bytes, arena,
                     [&](char* out, std::size_t row) { return std::ranges::copy(texts[row], out).out; });
}

}  // namespace

char* write_stored_number(char* out, double value, Stored::Kind kind) {
  const bool is_whole = kind == Stored::Kind::whole && value == std::trunc(value) && std::abs(value) < 0x1p63;
  return is_whole ? write_integer(out, static_cast<std::int64_t>(value)) : write_cell_number(out, value);
}

Vector spell_cells(const Vector& values, Selection rows, std::size_t count, Stored::Kind kind, Arena& arena) {
  if (values.layout == Vector::Layout::spans) return values;
  const bool is_numeric = values.layout == Vector::Layout::integers || values.layout == Vector::Layout::numbers;
  const Spans texts = values.visit([&](auto value_at) {
    return is_numeric ? spell_numbers(value_at, rows, count, kind, arena) : spell_any(value_at, rows, count, arena);
  });
  if (values.is_complete()) return Vector::of(texts);
  return Vector::of(texts, make_bitmap(arena, rows.size(), [&](std::size_t i) { return values.present(i); }).data());
}

Spans with_decimal_commas(Spans texts, Selection rows, std::size_t count, Arena& arena) {
  std::size_t bytes = 0;
  for_each_row(rows, [&](std::size_t row) { bytes += texts[row].size(); });
  return write_texts(rows, count, bytes, arena, [&](char* out, std::size_t row) {
    return std::ranges::replace_copy(texts[row], out, '.', ',').out;
  });
}

Vector with_empty_as_missing(const Vector& texts, Selection rows, Stored::Kind kind, Arena& arena) {
  if (!texts.may_hold_texts() || !is_empty_text_null(kind)) return texts;
  const std::span<Word> valid = make_bitmap(arena, rows.size(), [&](std::size_t i) { return texts.present(i); });
  texts.visit([&](auto value_at) {
    for_each_row(rows, [&](std::size_t row) {
      const Datum value = value_at(row);
      if (value.tag() == Tag::string && value.string().empty()) set_bit(valid.data(), row, false);
    });
  });
  Vector marked = texts;
  marked.valid = valid.data();
  return marked;
}

}  // namespace pql
