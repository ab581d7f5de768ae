#include "query/doubts/row_warnings.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "table/option_text.h"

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

}  // namespace

std::vector<Diagnostic> row_warnings(const Source& source, const PassReport& report, bool has_failed) {
  std::vector<Diagnostic> warnings;
  // A pass does not note where each of several files starts and ends, so their odd rows are shown without a line.
  for (const std::unique_ptr<Source>& file : source.parts())
    std::ranges::move(row_warnings(*file, {.was_stopped = true}, has_failed || !report.was_stopped),
                      std::back_inserter(warnings));
  const OddRows& odd = source.odd_rows;
  if (!odd.leading.empty()) {
    const std::string where =
        report.rows > 0 ? source.describe_row(report.first_location) : "the first row of " + source.name;
    warnings.push_back(remark(
        Severity::warning,
        fmt::format("{} is read as data, but looks like units or a second header: {}", where, shown(odd.leading[0])),
        leave_out(source.skip_first_option, odd.leading.size())));
  }
  const bool has_reached_foot =
      !report.was_stopped && !report.fault && report.last_locations.size() >= odd.trailing.size();
  const std::int64_t foot = has_reached_foot && !odd.trailing.empty()
                                ? report.last_locations[report.last_locations.size() - odd.trailing.size()]
                                : INT64_MAX;
  if (!odd.trailing.empty() && (has_reached_foot || has_failed)) {
    warnings.push_back(remark(Severity::warning,
                              fmt::format("{} is read as data, but looks like {}: {}",
                                          has_reached_foot ? source.describe_row(foot) : "the foot of " + source.name,
                                          odd.has_totals ? "totals" : "a footer", shown(odd.trailing[0])),
                              leave_out(source.skip_last_option, odd.trailing.size())));
  }
  const auto tell = [&](Severity severity, const Tally& tally, std::string_view what, std::string hint = {}) {
    if (tally.count == 0 || (severity == Severity::warning && tally.first_location >= foot)) return;
    const std::string others =
        tally.count > 1 ? fmt::format(", like {} after it", counted(tally.count - 1, "row")) : "";
    warnings.push_back(remark(severity, fmt::format("{} {}{}", source.describe_row(tally.first_location), what, others),
                              std::move(hint)));
  };
  tell(Severity::warning, report.comment_rows, "is read as data, but looks like a comment",
       option_text("--comment", "#") + " leaves such lines out");
  tell(Severity::warning, report.repeated_headers, "is read as data, but repeats the header",
       "if files were joined into this one, name those files one by one instead");
  tell(Severity::warning, report.short_rows, "has too few values, and is padded with empty cells");
  tell(Severity::note, report.bare_rows, "holds only separators, and is skipped");
  return warnings;
}

}  // namespace pql
