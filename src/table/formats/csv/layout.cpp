// The sample is read with each possible separator, and the reading that looks most like a table wins.
#include "table/formats/csv/layout.h"

#include <algorithm>
#include <set>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "core/number_text.h"
#include "core/text.h"
#include "table/doubts/title.h"
#include "table/formats/csv/record_parser.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

/// The records that are not blank, and the byte at which each starts.
struct Outlines {
  /// A header may start with `#` even if comments do.
  Outlines(std::string_view sample, const Dialect& dialect, bool starts_with_header = false) {
    RecordParser parser(sample, dialect);
    if (starts_with_header) parser.take_next_as_record();
    bool follows_gap = false;
    for (CsvRecord record; rows.size() < sampled_rows && parser.next(record) == RecordParser::Status::record;) {
      if (record.is_comment) continue;
      if (record.is_empty_line() || record.is_bare()) {
        follows_gap = true;
        continue;
      }
      RowOutline& row = rows.emplace_back(RowOutline{.follows_gap = std::exchange(follows_gap, false)});
      for (std::size_t i = 0; i < record.fields.size(); ++i) row.add_cell(i, record.fields[i].text);
      records.push_back(record);
      starts.push_back(static_cast<std::size_t>(record.text.data() - sample.data()));
    }
  }

  std::vector<RowOutline> rows;
  std::vector<CsvRecord> records;
  std::vector<std::size_t> starts;
};

/// `a, b` on every line. The plain reading would keep the blanks, and take the quotes after them for text.
bool has_blank_after_each(std::string_view sample, Dialect dialect) {
  if (dialect.delimiter == ' ' || sample.find(std::string{dialect.delimiter, ' '}) == std::string_view::npos)
    return false;
  dialect.has_blank_after_delimiter = true;
  const Outlines outlines(sample, dialect);
  std::size_t lines_with_blanks = 0;
  for (const CsvRecord& record : outlines.records) {
    for (const CsvField& field : std::span(record.fields).subspan(1)) {
      const char before = field.text.data()[field.is_quoted ? -2 : -1];
      if (before != ' ' && (field.is_quoted || !field.text.empty())) return false;
    }
    lines_with_blanks += record.fields.size() > 1 ? 1U : 0U;
  }
  return lines_with_blanks > 0;
}

/// Where the lines that start with `#` end, above the header. The last of them may be the header itself.
std::size_t end_of_remarks(std::string_view sample, Dialect dialect) {
  dialect.comment.reset();
  std::vector<std::string_view> lines;
  std::size_t end = 0;
  for (std::size_t at = 0, next = 0; at < sample.size() && is_one_of(sample[at], "#\r\n"); at = next) {
    next = std::min(next_line(sample, at), sample.size());
    if (sample[at] == '#') lines.push_back(sample.substr(at, (end = next) - at));
  }
  if (lines.empty()) return 0;
  const Outlines below(sample.substr(end), dialect);
  if (below.rows.empty()) return 0;
  // To drop a header would be a silent fault, so it takes a sign: of names below, or of a sentence above.
  const RowOutline& first = below.rows[0];
  const bool has_names_below = first.numbers == 0 && first.values == first.width &&
                               std::ranges::any_of(below.rows, [](const RowOutline& row) { return row.numbers > 0; });
  const auto is_sentence = [&](std::string_view line) {
    const bool is_one_cell = !is_one_of(dialect.delimiter, line) && first.width > 1;
    const bool has_blank_unlike_rows =
        line.find(", ") != std::string_view::npos && below.records[0].text.find(", ") == std::string_view::npos;
    return is_one_cell || line.find(": ") != std::string_view::npos || has_blank_unlike_rows;
  };
  if (has_names_below || is_sentence(lines.back())) return end;
  if (!std::all_of(lines.begin(), lines.end() - 1, is_sentence)) return 0;
  return static_cast<std::size_t>(lines.back().data() - sample.data());
}

/// Unquoted decimal commas would give the rows one more value too, so commas need R's quotes as a second sign.
bool has_row_names(std::span<const CsvRecord> records, char delimiter) {
  const CsvRecord& header = records.front();
  const std::span<const CsvRecord> body = records.subspan(1);
  std::set<std::string_view> names;
  for (const CsvRecord& row : body) {
    const bool is_quoted = header.fields[0].is_quoted && row.fields[0].is_quoted;
    const bool is_numbered = delimiter != ',' && row.fields[0].text == std::to_string(names.size() + 1);
    if (row.fields.size() != header.fields.size() + 1 || row.filled_width() < row.fields.size() ||
        !(is_quoted || is_numbered) || !names.insert(row.fields[0].text).second)
      return false;
  }
  const auto has_decimal_comma = [](const CsvRecord& row) {
    const auto is_digits = [](const CsvField& field) { return !field.is_quoted && parse_whole(field.text); };
    return std::ranges::adjacent_find(row.fields, [&](auto& a, auto& b) { return is_digits(a) && is_digits(b); }) !=
           row.fields.end();
  };
  return !body.empty() && (delimiter != ',' || !std::ranges::all_of(body, has_decimal_comma));
}

struct Candidate {
  Candidate(std::string_view sample, char delimiter, const LayoutHints& hints)
      : layout{{delimiter, false, hints.is_aligned, hints.comment}, sample.size()} {
    const std::size_t remarks = hints.may_have_title ? end_of_remarks(sample, layout.dialect) : 0;
    const bool hides_quotes = hints.trims && sample.find(std::string{delimiter, ' ', '"'}) != std::string_view::npos;
    layout.dialect.has_blank_after_delimiter =
        hides_quotes || has_blank_after_each(sample.substr(remarks), layout.dialect);
    const Outlines outlines(sample.substr(remarks), layout.dialect, hints.may_have_title && hints.comment == '#');
    const std::span<const RowOutline> rows = outlines.rows;
    if (rows.empty()) {
      layout.start =
          std::min(sample.find_first_not_of(std::string{'\r', '\n', ' ', delimiter}, remarks), sample.size());
      return;
    }
    layout.has_row_names = hints.has_header && has_row_names(outlines.records, delimiter);
    const std::size_t header = hints.may_have_title && !layout.has_row_names ? find_header(rows) : 0;
    layout.start = remarks + outlines.starts[header];
    layout.has_title = header > 0 || (remarks > 0 && hints.comment != '#');
    width = rows[header].width + (layout.has_row_names ? 1 : 0);
    const std::span<const RowOutline> body = rows.subspan(header + 1);
    if (body.empty()) return;
    const auto starts_as_last = [&](const CsvRecord& row) {
      return row.fields[0].text == outlines.records.back().fields[0].text;
    };
    starts_alike = body.size() > 1 && body[0].starts_with_text &&
                   std::all_of(outlines.records.begin() + static_cast<std::ptrdiff_t>(header) + 1,
                               outlines.records.end(), starts_as_last);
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
  /// As `Block 1` and `Block 2` do.
  bool starts_alike = false;
};

/// What Excel writes for one column where the decimal mark is a comma.
bool is_comma_column(std::string_view sample) {
  RecordParser parser(sample, {';'});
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
  Candidate best(sample, hints.delimiter.value_or(hints.usual), hints);
  if (hints.delimiter) return best.layout;
  for (const char delimiter : {',', '\t', ';', '|'}) {
    if (delimiter == hints.usual || !is_one_of(delimiter, sample)) continue;
    const Candidate other(sample, delimiter, hints);
    // One column whose name happens to hold a separator is still one column.
    if (other.width > 1 && other.regularity >= 0.5 && other.rank() > best.rank()) best = other;
  }
  if (best.width == 1 && best.layout.dialect.delimiter == ',' && is_comma_column(sample.substr(best.layout.start))) {
    best.layout.dialect.delimiter = ';';
    best.layout.is_comma_column = true;
  }
  if (best.width == 1) {
    LayoutHints aligned = hints;
    aligned.is_aligned = true;
    const Candidate other(sample, ' ', aligned);
    best.layout.seems_aligned =
        other.width > 1 && other.regularity > 0.9 && other.numeric_share > 0.2 && !other.starts_alike;
  }
  return best.layout;
}

}  // namespace pql
