#include "table/formats/sheet/sheet_header.h"

#include "core/text.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

constexpr std::size_t max_header_rows = 4;

std::size_t last_column_of(const PlacedCell& cell) { return cell.merge != nullptr ? cell.merge->right : cell.column; }

bool is_plain_number(std::string_view text) { return looks_numeric(text) && !is_year(text); }

/// The cell of `row` that covers the column, or null.
const PlacedCell* cell_over(const SheetRow& row, std::size_t column) {
  const auto after = std::ranges::upper_bound(row.cells, column, {}, &PlacedCell::column);
  return after != row.cells.begin() && last_column_of(after[-1]) >= column ? &after[-1] : nullptr;
}

}  // namespace

SheetHeader::SheetHeader(std::span<const SheetRow> rows, std::span<const DeclaredTable> tables,
                         const ReadOptions& options, bool may_have_title)
    : rows_(rows) {
  for (const SheetRow& row : rows) {
    left_ = std::min(left_, row.cells.front().column);
    right_ = std::max(right_, row.cells.back().column);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    RowOutline& outline = outlines_.emplace_back();
    outline.follows_gap = i > 0 && rows[i].number > rows[i - 1].number + 1;
    for (const PlacedCell& cell : rows[i].cells) outline.add_cell(cell.column - left_, cell.text);
  }
  const std::size_t found = may_have_title ? skip_title(tables) : 0;
  // The upper rows of a header have few values, and so may have passed for a title.
  for (first = found - std::min(found, max_header_rows - 1); end_of_header(first) <= found;) ++first;
  end = end_of_header(first);
  rows_under_header = end - found - 1;
  // Whoever leaves out the lower rows of a header wants the names of the first.
  if (options.skip_first > 0 && options.skip_first <= rows_under_header) {
    end = (first = found) + 1;
    rows_under_header = 0;
  }
}

std::size_t SheetHeader::skip_title(std::span<const DeclaredTable> tables) const {
  const auto starts_table = [&](const SheetRow& row) {
    return std::ranges::any_of(tables, [&](const DeclaredTable& table) {
      return table.has_header && table.range.top == row.number && table.range.left <= row.cells.front().column &&
             table.range.right >= row.cells.back().column;
    });
  };
  const auto declared = static_cast<std::size_t>(std::ranges::find_if(rows_, starts_table) - rows_.begin());
  const auto are_of_table = [](const RowOutline& upper, const RowOutline& lower) {
    return upper.values > 1 && lower.values > 1 && !upper.is_form_line();
  };
  const std::span above = std::span(outlines_).first(declared);
  if (declared < rows_.size() && std::ranges::adjacent_find(above, are_of_table) == above.end()) return declared;
  // One cell that is merged across the whole table is a title, however narrow the table is.
  std::size_t banners = 0;
  const auto is_banner = [&](const SheetRow& row) {
    return row.cells.size() == 1 && row.cells[0].column == left_ && last_column_of(row.cells[0]) >= right_;
  };
  while (left_ < right_ && banners + 1 < rows_.size() && is_banner(rows_[banners])) ++banners;
  return std::max(find_header(outlines_), banners + find_header(std::span(outlines_).subspan(banners)));
}

std::size_t SheetHeader::end_of_header(std::size_t top) const {
  const auto is_label = [](const PlacedCell& cell) {
    return cell.text.ends_with(':') || cell.text.find(": ") != std::string::npos;
  };
  const bool is_title = rows_[top].cells.size() == 1 && rows_[top].cells[0].column == left_;
  std::size_t lower = top + 1;
  if (is_title || std::ranges::any_of(rows_[top].cells, is_label)) return lower;
  while (lower < std::min(rows_.size(), top + max_header_rows) && continues_header(top, lower - 1)) ++lower;
  return lower;
}

bool SheetHeader::heads_numbers(const PlacedCell& cell, std::size_t row) const {
  if (is_plain_number(cell.text) || is_missing_text(cell.text) || is_word_for_missing(cell.text)) return false;
  const auto has_number = [&](const SheetRow& later) {
    const PlacedCell* const below = later.find(cell.column);
    return below != nullptr && is_plain_number(below->text);
  };
  return std::ranges::any_of(rows_.subspan(row + 1), has_number);
}

// To take a row of data for a header would be a silent fault, so merged cells are not enough: it must be unlike the
// data.
bool SheetHeader::continues_header(std::size_t top, std::size_t upper) const {
  const SheetRow& above = rows_[upper];
  const SheetRow& row = rows_[upper + 1];
  const bool is_joined = std::ranges::any_of(row.cells, [&](const auto& cell) { return row.inherits(cell); });
  if (!is_joined && row.number != above.number + 1) return false;
  bool is_divided = false;
  bool is_unlike_data = row.cells[0].column > left_ || row.inherits(row.cells[0]);
  // pandas puts the names of its index in a row of their own.
  bool names_only_others = upper > top;
  for (const PlacedCell& cell : row.cells) {
    if (row.inherits(cell)) continue;
    const PlacedCell* const heading = cell_over(above, cell.column);
    const bool is_name = heads_numbers(cell, upper + 1);
    is_unlike_data |= is_name || (heading == nullptr && cell.column == left_ && !looks_numeric(cell.text));
    names_only_others &= heading == nullptr && !looks_numeric(cell.text);
    if (heading == nullptr) continue;
    is_divided |= cell.column > heading->column;
    // Under the heading of a single column stands data, or a unit.
    const bool may_be_unit =
        is_name || is_one_of(cell.text.front(), "([") || cell.text.ends_with('.') || cell.text == "#";
    if (last_column_of(*heading) == heading->column && !may_be_unit) return false;
    // One text above a row of names is a title.
    if (above.cells.size() == 1 && !looks_numeric(cell.text)) return false;
  }
  return names_only_others || ((is_joined || is_divided) && is_unlike_data);
}

std::map<std::size_t, std::string> SheetHeader::headings() const {
  const std::span<const SheetRow> rows = rows_.subspan(first, end - first);
  std::map<std::size_t, std::string> names;
  for (const SheetRow& row : rows) {
    for (const PlacedCell& cell : row.cells) names[cell.column] = cell.text;
  }
  if (rows.size() == 1) return names;
  for (auto& [column, name] : names) {
    std::vector<std::string> parts;
    for (const SheetRow& row : rows) {
      const PlacedCell* const cell = cell_over(row, column);
      if (cell != nullptr && !trimmed(cell->text).empty() && (&row == rows.data() || !row.inherits(*cell)))
        parts.emplace_back(trimmed(cell->text));
    }
    name = joined(parts, " ");
  }
  return names;
}

// In a CSV file, a row that is wider than the header is an error. A sheet has no such check against a missed title.
std::optional<std::int64_t> SheetHeader::fuller_row() const {
  const std::span<const RowOutline> outlines = std::span(outlines_).subspan(first);
  const auto is_much_fuller = [&](const RowOutline& row) {
    return row.values >= 2 * outlines[0].values && row.values > 2;
  };
  if (end > first + 1 || 2 * std::ranges::count_if(outlines, is_much_fuller) < std::ssize(outlines)) return {};
  return rows_[first + static_cast<std::size_t>(std::ranges::find_if(outlines, is_much_fuller) - outlines.begin())]
      .number;
}

}  // namespace pql
