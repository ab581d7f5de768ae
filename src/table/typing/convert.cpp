#include "table/typing/convert.h"

#include <cmath>

#include "core/text.h"
#include "table/text/short_numbers.h"

namespace pql {
namespace {

/// Nothing for a missing value.
std::optional<Cell> checked_cell(Spans cells, std::size_t row, const ColumnDecoding& decoding) {
  const Cell cell = classify(cells[row], decoding.notation);
  if (cell.kind == CellKind::blank || cell.kind == CellKind::null_word) return {};
  if (!decoding.accepted.has(cell.kind)) throw Misfit{row};
  return cell;
}

Datum convert_cell(Spans cells, std::size_t row, const ColumnDecoding& decoding) {
  const std::optional<Cell> checked = checked_cell(cells, row, decoding);
  if (!checked) return {};
  const Cell cell = *checked;
  if (decoding.type == Type::number()) return Datum(cell.value);
  if (decoding.type == Type::integer()) return Datum(static_cast<std::int32_t>(cell.value));
  if (cell.value != 0 && cell.value != 1) throw Misfit{row};
  return Datum(cell.value == 1);
}

Vector convert_text(const Vector& cells, std::size_t count, const ColumnDecoding& decoding, Arena& arena) {
  for (std::size_t row = 0; (decoding.is_undecided || decoding.has_only_codes) && row < count; ++row)
    checked_cell(cells.spans, row, decoding);
  if (decoding.notation.nulls.empty()) return decoding.has_missing_text ? cells : Vector::of(cells.spans);
  std::uint32_t* ends = arena.allocate<std::uint32_t>(count).data();
  for (std::size_t row = 0; row < count; ++row) {
    ends[row] = is_null_spelling(cells.spans[row], decoding.notation) ? cells.spans.begins[row] : cells.spans.ends[row];
  }
  return Vector::of({cells.spans.base, cells.spans.begins, ends});
}

Vector convert_typed(const Vector& cells, std::size_t count, const ColumnDecoding& decoding, Arena& arena) {
  const bool is_integer = decoding.type == Type::integer();
  if (decoding.notation.null_values.empty() && (cells.layout == Vector::Layout::integers) == is_integer) return cells;
  const VectorBuffer out(arena, decoding.type, count);
  for (std::size_t row = 0; row < count; ++row) {
    const Datum cell = cells.at(row);
    const double value = cell.tag() == Tag::integer ? cell.integer() : cell.number();
    if (cell.is_missing() || contains(decoding.notation.null_values, value)) continue;
    if (is_integer && !(value >= INT32_MIN && value <= INT32_MAX && value == std::trunc(value))) throw Misfit{row};
    out.set(row, is_integer ? Datum(static_cast<std::int32_t>(value)) : Datum(value));
  }
  return out.view();
}

}  // namespace

bool converts_directly(const Vector& cells, Type type) {
  return cells.layout == Vector::Layout::booleans ? type == Type::boolean() : type.is_numeric();
}

Vector convert_cells(const Vector& cells, std::size_t count, const ColumnDecoding& decoding, InstructionSet set,
                     Arena& arena) {
  if (cells.layout == Vector::Layout::booleans) return cells;
  if (cells.layout != Vector::Layout::spans) return convert_typed(cells, count, decoding, arena);
  if (decoding.type == Type::string()) return convert_text(cells, count, decoding, arena);
  const VectorBuffer out(arena, decoding.type, count);
  const std::span<ParsedGroup> groups = arena.allocate<ParsedGroup>(words_for(count));
  // A null spelled as a number, such as -9999, would be parsed as one.
  if (decoding.type == Type::boolean() || !decoding.notation.null_values.empty() ||
      std::ranges::any_of(decoding.notation.nulls, looks_numeric)) {
    std::ranges::fill(groups, ParsedGroup{});
  } else if (decoding.type == Type::integer()) {
    parse_short_integers(set, cells.spans, count, out.as<std::int32_t>(), groups.data());
  } else {
    parse_short_numbers(set, cells.spans, count, decoding.mark, out.as<double>(), groups.data());
  }
  const Selection rows = all_rows(arena, count);
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (decoding.is_whole) groups[i].parsed &= ~groups[i].marked;
    out.valid()[i] = groups[i].parsed & cells.present(i);
    const Word rest = rows[i] & cells.present(i) & ~(groups[i].parsed | groups[i].empty);
    for_each_row({&rest, 1}, [&](std::size_t lane) {
      out.set(i * word_rows + lane, convert_cell(cells.spans, i * word_rows + lane, decoding));
    });
  }
  Vector values = out.view();
  if (std::ranges::equal(rows, Selection(values.valid, rows.size()))) values.valid = nullptr;
  return values;
}

}  // namespace pql
