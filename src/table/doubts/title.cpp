#include "table/doubts/title.h"

#include <fmt/format.h>

#include "core/text.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

constexpr std::size_t max_title_lines = 20;

/// Whether all before row `header` is a title. Dropping a real header would be a silent fault, so this wants a sign
/// beyond their being short.
bool is_title(std::span<const RowOutline> rows, std::size_t header) {
  const RowOutline& names = rows[header];
  const std::span<const RowOutline> title = rows.first(header);
  const std::span<const RowOutline> body = rows.subspan(header + 1);
  const auto is_short = [&](const RowOutline& line) {
    return line.is_form_line() || (line.starts_with_text && line.filled_width * 2 <= names.values);
  };
  if (body.empty() || names.is_form_line() || !std::ranges::all_of(title, is_short)) return false;
  const bool is_one_cell = std::ranges::all_of(title, [](const RowOutline& line) { return line.filled_width == 1; });
  const bool is_form = std::ranges::any_of(title, &RowOutline::is_form_line);
  const bool stands_apart = names.follows_gap && (is_one_cell || is_form || title.front().width < names.width);
  // Years make good column names, but a line that starts with a number is data.
  if (names.numbers > 0)
    return names.starts_with_text && (stands_apart || (title.front().width == 1 && is_one_cell && names.values > 2));
  return stands_apart || (is_one_cell && names.values > 2) ||
         std::ranges::any_of(body, [](const RowOutline& row) { return row.numbers > 0; });
}

}  // namespace

void RowOutline::add_cell(std::size_t column, std::string_view text) {
  width = column + 1;
  if (trimmed(text).empty()) return;
  const bool is_number = looks_numeric(text);
  filled_width = width;
  ++values;
  numbers += is_number ? 1U : 0U;
  starts_with_text |= column == 0 && !is_number;
  if (!trimmed(text).ends_with(':')) return;
  starts_with_label |= values == 1;
  has_adjacent_labels |= labels++ > 0 && labelled_width == column;
  labelled_width = width;
}

std::size_t find_header(std::span<const RowOutline> rows) {
  std::size_t header = 0;
  // A line of a title, such as `Crew:` and a name, may pass for a header until a wider one follows a gap.
  for (std::size_t i = 1; i < std::min(rows.size(), max_title_lines); ++i) {
    if ((header == 0 || (rows[i].follows_gap && rows[i].numbers == 0)) && is_title(rows, i)) header = i;
  }
  return header;
}

Diagnostic title_note(const Source& source, RowLocation header_location) {
  return Problem(
             "title-skipped",
             source.describe_row(header_location) + " is taken as the header, and what is above it as a title",
             say("{} says how many {}s to skip; {} skips none", option("skip", "N"), source.unit, option("skip", "0")))
      .at(source.locate(header_location));
}

void warn_if_header_is_data(Source& source, RowLocation header_location) {
  TextRow names;
  for (const SourceColumn& column : source.columns) names.push_back(column.name);
  if (!looks_like_data(names)) return;
  source.notes.push_back(Problem("doubtful-header",
                                 source.describe_row(header_location) + " is taken as the header, but looks like data",
                                 fix("Read the first line as a row", option("no-header")) +
                                     " reads it as a row, and names the columns c1, c2 and so on")
                             .at(source.locate(header_location)));
}

}  // namespace pql
