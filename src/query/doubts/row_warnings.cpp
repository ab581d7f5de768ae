#include "query/doubts/row_warnings.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

std::string shown(const TextRow& row) {
  TextRow filled;
  std::ranges::copy_if(row, std::back_inserter(filled), [](const std::string& cell) { return !trimmed(cell).empty(); });
  return abbreviated(joined(filled, ", "));
}

Wording leave_out(const Wording& option, std::size_t rows) {
  return say("{} leaves {} out", option, rows == 1 ? "it" : fmt::format("these {} rows", rows));
}

/// The options that leave out the totals among the rows, and those at the foot too.
Wording without_totals(const Source& source) {
  const OddRows& odd = source.odd_rows;
  std::vector<std::string> conditions;
  for (const auto& [position, labels] : odd.inner_labels) {
    const std::string column = column_spelling(source.columns[position].name);
    if (!labels.prefix.empty())
      conditions.push_back(fmt::format("not startswith({}, {})", column, string_literal(labels.prefix)));
    if (!labels.suffix.empty())
      conditions.push_back(fmt::format("not endswith({}, {})", column, string_literal(labels.suffix)));
    for (const std::string& word : labels.words) {
      if (!labels.has_pattern(word)) conditions.push_back(fmt::format("{} != {}", column, string_literal(word)));
    }
  }
  std::vector<OptionValue> values{{"where", joined(conditions, " and ")}};
  if (odd.has_totals && !source.skip_last_option.fixes.empty())
    values.push_back(source.skip_last_option.fixes[0].options[0]);
  return fix_if(odd.has_all_inner_labels, "Leave out the rows of totals", options(std::move(values)));
}

Wording hint_for_foot(const Source& source) {
  const OddRows& odd = source.odd_rows;
  if (odd.has_totals && !odd.inner_labels.empty() && odd.has_all_inner_labels && !source.skip_last_option.fixes.empty())
    return without_totals(source) + " leaves out all the rows of totals";
  return leave_out(source.skip_last_option, odd.trailing.size());
}

}  // namespace

Diagnostic inner_totals_warning(const Source& source, std::size_t column, std::string_view label) {
  const std::string& name = source.columns[column].name;
  return Problem("subtotal-rows",
                 fmt::format("{} has rows of totals among its data, where {} is {}", source.name, name,
                             brief_literal(label)),
                 without_totals(source) + " leaves them out")
      .at(source.locate(0))
      .with("column", name)
      .with("value", label);
}

std::vector<Diagnostic> row_warnings(const Source& source, const PassReport& report, bool has_failed, bool folds) {
  std::vector<Diagnostic> warnings;
  // A pass does not note where each of several files starts and ends, so their odd rows are shown without a line.
  for (const std::unique_ptr<Source>& file : source.parts())
    std::ranges::move(row_warnings(*file, {.was_stopped = true}, has_failed || !report.was_stopped, folds),
                      std::back_inserter(warnings));
  const OddRows& odd = source.odd_rows;
  if (!odd.leading.empty()) {
    const std::string where =
        report.rows > 0 ? source.describe_row(report.first_location) : "the first row of " + source.name;
    warnings.push_back(Problem("units-row",
                               fmt::format("{} is read as data, but looks like units or a second header: {}", where,
                                           shown(odd.leading[0])),
                               leave_out(source.skip_first_option, odd.leading.size()))
                           .at(source.locate(report.rows > 0 ? report.first_location : 0))
                           .with("rows", odd.leading.size()));
  }
  const bool has_reached_foot =
      !report.was_stopped && !report.fault && report.last_locations.size() >= odd.trailing.size();
  const std::int64_t foot = has_reached_foot && !odd.trailing.empty()
                                ? report.last_locations[report.last_locations.size() - odd.trailing.size()]
                                : INT64_MAX;
  if (!odd.trailing.empty() && (has_reached_foot || has_failed)) {
    warnings.push_back(Problem(odd.has_totals ? "totals-row" : "footer-row",
                               fmt::format("{} is read as data, but looks like {}: {}",
                                           has_reached_foot ? source.describe_row(foot) : "the foot of " + source.name,
                                           odd.has_totals ? "totals" : "a footer", shown(odd.trailing[0])),
                               hint_for_foot(source))
                           .at(source.locate(has_reached_foot ? foot : 0))
                           .with("rows", odd.trailing.size()));
  }
  const auto tell = [&](std::string_view code, const Tally& tally, std::string_view what, const Wording& hint = {}) {
    for_each_case(tally, folds, [&](std::size_t i, std::uint64_t rows) {
      const RowLocation row = tally.locations[i];
      const std::string others = rows > 1 ? fmt::format(", like {} after it", counted(rows - 1, "row")) : "";
      Diagnostic problem = Problem(code, fmt::format("{} {}{}", source.describe_row(row), what, others), hint)
                               .at(source.locate(row))
                               .with("rows", rows);
      if (problem.severity != Severity::warning || row < foot) warnings.push_back(std::move(problem));
    });
  };
  tell("comment-row", report.comment_rows, "is read as data, but looks like a comment",
       comment_option() + " leaves such lines out");
  tell("repeated-header", report.repeated_headers, "is read as data, but repeats the header",
       "if files were joined into this one, name those files one by one instead");
  tell("short-row", report.short_rows, "has too few values, and is padded with empty cells");
  tell("empty-row", report.bare_rows, "holds only separators, and is skipped");
  return warnings;
}

}  // namespace pql
