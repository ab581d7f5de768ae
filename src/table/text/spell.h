// The text that a file gets for typed values.
#pragma once

#include "core/number_text.h"
#include "core/vector.h"
#include "table/stored.h"

namespace pql {

/// `write(out, row)` gives the end of a row's text. All the texts together take at most `max_bytes`.
template <class Write>
Spans write_texts(Selection rows, std::size_t count, std::size_t max_bytes, Arena& arena, Write write) {
  char* const base = arena.allocate<char>(max_bytes + number_text_room).data();
  std::uint32_t* const begins = arena.allocate<std::uint32_t>(count).data();
  std::uint32_t* const ends = arena.allocate<std::uint32_t>(count).data();
  char* out = base;
  for_each_row(rows, [&](std::size_t row) {
    begins[row] = static_cast<std::uint32_t>(out - base);
    out = write(out, row);
    ends[row] = static_cast<std::uint32_t>(out - base);
  });
  return {base, begins, ends};
}

/// As `write_cell_number`, but a column stored as whole numbers gets no `.0`.
char* write_stored_number(char* out, double value, Stored::Kind kind);

/// The text of these rows, of `count` in all. A missing value has none, and stays marked.
Vector spell_cells(const Vector& values, Selection rows, std::size_t count, Stored::Kind kind, Arena& arena);

/// For the texts of numbers.
Spans with_decimal_commas(Spans texts, Selection rows, std::size_t count, Arena& arena);

/// An empty text is no date and no number, so in a column of those it stands for a null.
constexpr bool is_empty_text_null(Stored::Kind kind) {
  return kind == Stored::Kind::date || kind == Stored::Kind::timestamp || kind == Stored::Kind::whole;
}

/// Marks such texts missing.
Vector with_empty_as_missing(const Vector& texts, Selection rows, Stored::Kind kind, Arena& arena);

}  // namespace pql
