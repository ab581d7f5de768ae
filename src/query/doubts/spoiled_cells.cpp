#include "query/doubts/spoiled_cells.h"

#include <utility>

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/text/loose_date.h"

namespace pql {
namespace {

/// Excel shows a number so from 12 digits on, and saves it to CSV as it is shown.
bool is_rounded_id(std::string_view text) {
  const std::string_view exponent = text.substr(text.size() - 4);
  return text.size() > 6 && is_digit(text[0]) && is_one_of(text[1], ".,") && same_word(exponent.substr(0, 2), "e+") &&
         parse_whole(exponent.substr(2)) >= 11 && std::ranges::all_of(text.substr(2, text.size() - 6), is_digit);
}

/// A whole date, or `20-Jan`, `Jan-20` or `20. Jan`.
bool is_date_of_spreadsheet(std::string_view text) {
  if (std::ranges::none_of(text, is_digit) || std::ranges::all_of(text, is_digit)) return false;
  const bool has_month_name = std::ranges::any_of(text, is_ascii_letter);
  return LooseDate::read(text) || (has_month_name && (LooseDate::read(fmt::format("{} 2000", text)) ||
                                                      LooseDate::read(fmt::format("1 {}", text))));
}

/// The digits of the first number of `80-99` or `140+`. 0 for any other text.
std::size_t digits_of_class(std::string_view text) {
  const std::size_t digits = text.find_first_not_of("0123456789");
  if (digits == 0 || digits == std::string_view::npos) return 0;
  const bool is_range =
      text[digits] == '-' && parse_whole(text.substr(digits + 1)) > parse_whole(text.substr(0, digits));
  return is_range || text.substr(digits) == "+" ? digits : 0;
}

}  // namespace

void SpoiledCells::look_at_keys(const Vector& cells, std::size_t count, const LocationOf& location_of) {
  if (cells.layout != Vector::Layout::spans) return;
  const Spans texts = cells.spans;
  const auto note = [&](Witness& witness, std::size_t row) {
    if (witness.location == 0 && cells.has_value(row)) witness = {location_of(row), std::string(texts[row])};
  };
  // Most keys are neither ids nor classes, and a few rows show that.
  bool may_be_ids = false;
  for (std::size_t row = 0; row < std::min(count, word_rows); ++row) {
    const std::string_view text = texts[row];
    if (text.empty() || !is_digit(text[0]) || !cells.has_value(row)) continue;
    may_be_ids = may_be_ids || std::ranges::all_of(text, is_digit) || (text.size() > 6 && is_rounded_id(text));
    if (classes.empty() && digits_of_class(text) > 0) note(classes[digits_of_class(text)], row);
  }
  for (std::size_t row = 0; may_be_ids && row < count; ++row) {
    const std::string_view text = texts[row];
    if (text.size() > 6 && text[text.size() - 3] == '+' && is_rounded_id(text)) note(rounded_id, row);
  }
  std::string_view last;
  for (std::size_t row = 0, end = classes.empty() ? 0 : count; row < end; ++row) {
    const std::string_view text = texts[row];
    // In a short date, the name of a month reaches the third, fourth or fifth byte.
    if (text.size() < 5 || (text.size() < 8 && static_cast<unsigned char>(text[2] | text[3] | text[4]) < '@'))
        [[likely]]
      continue;
    if (text == std::exchange(last, text) || digits_of_class(text) > 0 || !is_date_of_spreadsheet(text)) continue;
    return note(date, row);
  }
}

void SpoiledCells::look_at_ordered(const Vector& texts, Selection rows, const LocationOf& location_of) {
  texts.visit([&](auto value_at) {
    for_each_row(rows, [&](std::size_t row) {
      const std::string_view text = value_at(row).tag() == Tag::string ? value_at(row).string() : "";
      const auto digits = static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
      if (digits > 0 && !classes.contains(digits) && digits_of_class(text) > 0)
        classes[digits] = {location_of(row), std::string(text)};
    });
  });
}

void SpoiledCells::add(const SpoiledCells& later) {
  if (rounded_id.location == 0) rounded_id = later.rounded_id;
  if (date.location == 0) date = later.date;
  classes.insert(later.classes.begin(), later.classes.end());
}

std::vector<Diagnostic> SpoiledCells::warnings(const Source& source, const std::string& column) const {
  std::vector<Diagnostic> all;
  const auto tell = [&](const Witness& cell, const std::string& what) {
    all.push_back(
        source
            .cell_error("spoiled-cells", column, cell.location,
                        fmt::format("holds {}, {}", brief_literal(cell.text), what),
                        "take the column again from where it came from, and import it into the spreadsheet as text")
            .with("value", cell.text));
  };
  if (rounded_id.location > 0)
    tell(rounded_id, "which looks like a long id that a spreadsheet has rounded, so that different ids are now one");
  if (date.location > 0 && !classes.empty())
    tell(date, fmt::format("which looks like a class such as {} that a spreadsheet has turned into a date",
                           brief_literal(classes.begin()->second.text)));
  return all;
}

std::optional<Diagnostic> SpoiledCells::order_warning(const Source& source, const std::string& column) const {
  if (classes.size() < 2) return {};
  const Witness& longer = classes.rbegin()->second;
  return Problem("numbers-as-text",
                 fmt::format("{} is put in order as text, but holds classes of numbers, such as {} and {} at {}",
                             column, brief_literal(classes.begin()->second.text), brief_literal(longer.text),
                             source.describe_row(longer.location)),
                 say("take the least or the greatest of the numbers themselves; or {} puts classes in order by their "
                     "numbers",
                     option("sort")))
      .at(source.locate(longer.location))
      .with("column", column)
      .with("value", longer.text);
}

}  // namespace pql
