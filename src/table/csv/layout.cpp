// The sample is read with each possible separator, and the reading that looks most like a table wins.
#include "table/csv/layout.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "core/text.h"
#include "table/cell.h"
#include "table/csv/record_parser.h"
#include "table/title.h"

namespace pql {
namespace {

/// The records that are not blank, and the byte at which each starts.
struct Outlines {
  Outlines(std::string_view sample, char delimiter) {
    RecordParser parser(sample, delimiter);
    bool follows_gap = false;
    for (CsvRecord record; rows.size() < sampled_rows && parser.next(record) == RecordParser::Status::record;) {
      if (record.is_empty_line() || record.is_bare()) {
        follows_gap = true;
        continue;
      }
      RowOutline& row = rows.emplace_back(RowOutline{.follows_gap = std::exchange(follows_gap, false)});
      for (std::size_t i = 0; i < record.fields.size(); ++i) row.add_cell(i, record.fields[i].text);
      starts.push_back(static_cast<std::size_t>(record.text.data() - sample.data()));
    }
  }

  std::vector<RowOutline> rows;
  std::vector<std::size_t> starts;
};

struct Candidate {
  Candidate(std::string_view sample, char delimiter, bool may_have_title) : layout{delimiter, sample.size()} {
    const Outlines outlines(sample, delimiter);
    const std::span<const RowOutline> rows = outlines.rows;
    if (rows.empty()) {
      layout.start = std::min(sample.find_first_not_of(std::string{'\r', '\n', ' ', delimiter}), sample.size());
      return;
    }
    const std::size_t header = may_have_title ? find_header(rows) : 0;
    layout = {delimiter, outlines.starts[header], header > 0};
    width = rows[header].width;
    const std::span<const RowOutline> body = rows.subspan(header + 1);
    if (body.empty()) return;
    regularity = numeric_share = 0;
    for (const RowOutline& row : body) {
      // A short row is a small fault; one with values to spare, or not cut at all, speaks against this separator.
      regularity += row.width == width ? 1 : row.filled_width <= width && row.width > 1 ? 0.75 : 0;
      numeric_share += static_cast<double>(row.numbers) / static_cast<double>(row.width);
    }
    regularity /= static_cast<double>(body.size());
    numeric_share /= static_cast<double>(body.size());
  }

  auto rank() const { return std::tuple(width > 1, regularity, !layout.has_title, numeric_share, width); }

  Layout layout;
  std::size_t width = 0;
  double regularity = 1;
  double numeric_share = 0;
};

/// What Excel writes for one column where the decimal mark is a comma.
bool is_comma_column(std::string_view sample) {
  RecordParser parser(sample, ';');
  CsvRecord record;
  parser.next(record);
  bool has_comma = false;
  while (parser.next(record) == RecordParser::Status::record) {
    const CellKind kind = classify(record.fields[0].text, {.allows_comma = true}).kind;
    if (record.fields.size() > 1 || kind == CellKind::text || kind == CellKind::point) return false;
    has_comma = has_comma || (!record.fields[0].is_quoted && is_one_of(',', record.fields[0].text));
  }
  return has_comma;
}

}  // namespace

Layout detect_layout(std::string_view sample, const LayoutHints& hints) {
  Candidate best(sample, hints.delimiter.value_or(hints.usual), hints.may_have_title);
  if (hints.delimiter) return best.layout;
  for (const char delimiter : {',', '\t', ';', '|'}) {
    if (delimiter == hints.usual || !is_one_of(delimiter, sample)) continue;
    const Candidate other(sample, delimiter, hints.may_have_title);
    // One column whose name happens to hold a separator is still one column.
    if (other.width > 1 && other.regularity >= 0.5 && other.rank() > best.rank()) best = other;
  }
  if (best.width == 1 && best.layout.delimiter == ',' && is_comma_column(sample.substr(best.layout.start))) {
    best.layout.delimiter = ';';
    best.layout.is_comma_column = true;
  }
  return best.layout;
}

}  // namespace pql
