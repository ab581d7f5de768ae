#include "table/formats/sheet/cell_range.h"

#include "core/number_text.h"
#include "core/text.h"
#include "table/source.h"

namespace pql {
namespace {

/// Both count from 1. One that is left out is 0.
struct Corner {
  std::int64_t row = 0;
  std::size_t column = 0;
};

std::optional<Corner> parse_corner(std::string_view text) {
  Corner corner;
  if (text.starts_with('$')) text.remove_prefix(1);
  for (; !text.empty() && is_ascii_letter(text[0]) && corner.column <= max_columns; text.remove_prefix(1))
    corner.column = corner.column * 26 + static_cast<std::size_t>(ascii_lower(text[0]) - 'a' + 1);
  if (corner.column > 0 && text.size() > 1 && text[0] == '$') text.remove_prefix(1);
  if (corner.column > max_columns || !std::ranges::all_of(text, is_digit)) return {};
  corner.row = parse_whole(text).value_or(0);
  if (text.empty() ? corner.column == 0 : corner.row < 1 || corner.row > max_sheet_rows) return {};
  return corner;
}

}  // namespace

CellRange CellRange::whole_sheet() { return {1, max_sheet_rows, 0, max_columns - 1}; }

std::optional<CellRange> CellRange::parse(std::string_view text) {
  const std::size_t colon = text.find(':');
  const std::optional<Corner> first = parse_corner(trimmed(text.substr(0, colon)));
  const std::optional<Corner> last = parse_corner(trimmed(text.substr(colon + 1)));
  if (!first || !last || (colon == std::string_view::npos && (first->row == 0 || first->column == 0))) return {};
  const auto [top, bottom] = std::minmax({first->row > 0 ? first->row : 1, last->row > 0 ? last->row : max_sheet_rows});
  const auto [left, right] =
      std::minmax({first->column > 0 ? first->column : 1, last->column > 0 ? last->column : max_columns});
  return CellRange{top, bottom, left - 1, right - 1};
}

std::string CellRange::text() const { return cell_name(top, left) + ":" + cell_name(bottom, right); }

std::string cell_name(std::int64_t row, std::size_t column) {
  std::string letters;
  for (std::size_t rest = column + 1; rest > 0; rest = (rest - 1) / 26)
    letters.insert(0, 1, static_cast<char>('A' + (rest - 1) % 26));
  return letters + std::to_string(row);
}

}  // namespace pql
