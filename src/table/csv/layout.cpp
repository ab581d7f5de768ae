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

namespace pql {
namespace {

constexpr std::size_t most_records = 100;
constexpr std::size_t most_title_lines = 20;

bool is_number(const CsvField& field) { return looks_numeric(field.text); }

/// What matters of one record.
struct RecordShape {
  std::size_t start = 0;
  std::size_t width = 0;
  std::size_t filled_width = 0;
  std::size_t values = 0;
  std::size_t numbers = 0;
  bool starts_with_text = false;
  bool follows_gap = false;
};

std::vector<RecordShape> read_shapes(std::string_view sample, char delimiter) {
  std::vector<RecordShape> shapes;
  RecordParser parser(sample, delimiter);
  bool follows_gap = false;
  for (CsvRecord record; shapes.size() < most_records && parser.next(record) == RecordParser::Status::record;) {
    if (record.is_empty_line() || record.is_bare()) {
      follows_gap = true;
      continue;
    }
    const auto has_value = [](const CsvField& field) { return !trimmed(field.text).empty(); };
    shapes.push_back({.start = static_cast<std::size_t>(record.text.data() - sample.data()),
                      .width = record.fields.size(),
                      .filled_width = record.filled_width(),
                      .values = static_cast<std::size_t>(std::ranges::count_if(record.fields, has_value)),
                      .numbers = static_cast<std::size_t>(std::ranges::count_if(record.fields, is_number)),
                      .starts_with_text = has_value(record.fields[0]) && !is_number(record.fields[0]),
                      .follows_gap = std::exchange(follows_gap, false)});
  }
  return shapes;
}

/// Whether all before record `header` is a title. Dropping a real header would be a silent fault, so this wants a sign
/// beyond their being short.
bool is_title(std::span<const RecordShape> shapes, std::size_t header) {
  const RecordShape& names = shapes[header];
  const std::span<const RecordShape> title = shapes.first(header);
  const std::span<const RecordShape> body = shapes.subspan(header + 1);
  const auto is_short = [&](const RecordShape& line) {
    return line.starts_with_text && line.filled_width * 2 <= names.values;
  };
  if (body.empty() || !std::ranges::all_of(title, is_short)) return false;
  const bool is_one_cell = std::ranges::all_of(title, [](const RecordShape& line) { return line.filled_width == 1; });
  const bool stands_apart = names.follows_gap && (is_one_cell || title.front().width < names.width);
  // Years make good column names, but a line that starts with a number is data.
  if (names.numbers > 0)
    return names.starts_with_text && (stands_apart || (title.front().width == 1 && is_one_cell && names.values > 2));
  return stands_apart || (is_one_cell && names.values > 2) ||
         std::ranges::any_of(body, [](const RecordShape& row) { return row.numbers > 0; });
}

struct Candidate {
  Candidate(std::string_view sample, char delimiter, bool may_have_title) : layout{delimiter, sample.size()} {
    const std::vector<RecordShape> shapes = read_shapes(sample, delimiter);
    if (shapes.empty()) {
      layout.start = std::min(sample.find_first_not_of(std::string{'\r', '\n', ' ', delimiter}), sample.size());
      return;
    }
    std::size_t header = 0;
    for (std::size_t i = 1; may_have_title && header == 0 && i < std::min(shapes.size(), most_title_lines); ++i) {
      if (is_title(shapes, i)) header = i;
    }
    layout = {delimiter, shapes[header].start, header > 0};
    width = shapes[header].width;
    const std::span<const RecordShape> body = std::span(shapes).subspan(header + 1);
    if (body.empty()) return;
    regularity = numeric_share = 0;
    for (const RecordShape& row : body) {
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
