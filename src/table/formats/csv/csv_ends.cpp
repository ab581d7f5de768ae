// The rows of a CSV file that may be no data: skips those at its ends that the user leaves out, and looks for units,
// totals and further tables.
#include "core/text.h"
#include "core/unicode.h"
#include "table/doubts/several_tables.h"
#include "table/doubts/title.h"
#include "table/formats/csv/csv_source.h"
#include "table/typing/cell.h"

namespace pql {
namespace {

bool is_row(const CsvRecord& record) { return !record.is_empty_line() && !record.is_bare(); }

/// 0 if the quote that it closes may have been opened before `text`, of which there `is_more`.
std::size_t start_of_last_record(std::string_view text, const Dialect& dialect, bool is_more) {
  const std::size_t last_line = text.find_last_of("\r\n") + 1;
  if (std::ranges::count(text.substr(last_line), '"') % 2 == 0) return last_line;
  for (std::size_t start = last_line; start > 0;) {
    const std::size_t below = start;
    start = text.substr(0, below - 1).find_last_of("\r\n") + 1;
    if (std::ranges::count(text.substr(start, below - start), '"') % 2 == 0) continue;
    CsvRecord record;
    const bool is_one_record = RecordParser(text.substr(start), dialect).next(record) == RecordParser::Status::record &&
                               start + record.text.size() == text.size();
    return is_one_record ? start : last_line;
  }
  return is_more ? 0 : last_line;
}

}  // namespace

void CsvSource::skip_first_rows(std::size_t count) {
  for (std::size_t skipped = 1; count > 0 && skipped > 0;) {
    const std::string sample = read_sample();
    RecordParser parser(sample, dialect);
    skipped = 0;
    for (CsvRecord record; count > 0 && parser.next(record) == RecordParser::Status::record;
         skipped += record.text.size())
      count -= is_row(record) ? 1U : 0U;
    advance(std::string_view(sample).substr(0, skipped));
  }
  if (count > 0 && begin < end) throw quote_fault(RecordParser::Status::open_quote, header_lines + 1);
}

// Read from the end, a line starts a record if the quotes from there on are paired. One that is no record, such as a
// note with a stray quote, counts as a row by itself.
std::vector<CsvSource::TailRow> CsvSource::last_rows(std::size_t count) const {
  constexpr std::uint64_t longest_quoted_cell = 1 << 20;
  std::vector<TailRow> rows;
  for (std::uint64_t size = 4096;; size *= 4) {
    const std::uint64_t from = end - std::min(size, end - begin);
    const std::string tail = file->read_at(from, end - from);
    rows.clear();
    for (std::string_view rest = tail; rows.size() < count && !rest.empty();) {
      const std::size_t start = start_of_last_record(rest, dialect, from > begin && size < longest_quoted_cell);
      if (start == 0 && from > begin) break;
      CsvRecord record;
      if (RecordParser(rest.substr(start), dialect).next(record) != RecordParser::Status::record)
        record.fields = {{rest.substr(start)}};
      if (is_row(record)) rows.push_back({from + start, decoded_values(record)});
      rest = rest.substr(0, rest.substr(0, start).find_last_not_of("\r\n") + 1);
    }
    if (rows.size() == count || from == begin || size > max_row_bytes) break;
  }
  std::ranges::reverse(rows);
  return rows;
}

void CsvSource::skip_last_rows(std::size_t count) {
  constexpr std::size_t max_at_once = 1024;
  while (count > 0 && begin < end) {
    const std::vector<TailRow> rows = last_rows(std::min(count, max_at_once));
    if (rows.empty()) break;
    end = rows.front().offset;
    count -= rows.size();
    trim_end();
  }
}

void CsvSource::look_at_ends(const ReadOptions& options) {
  if (begin == end) return;
  // A row too long for this is no row of units, and is left for the reader to judge.
  std::string sample = file->read_at(begin, std::min<std::uint64_t>(sample_bytes, end - begin));
  const bool is_all = sample.size() == end - begin;
  if (!is_all) sample.resize(sample.find_last_of("\r\n") + 1);
  RecordParser parser(sample, dialect);
  std::vector<TextRow> first;
  for (CsvRecord record; first.size() < sampled_rows && parser.next(record) == RecordParser::Status::record;) {
    if (is_row(record) && !record.text.starts_with("# ")) first.push_back(decoded_values(record));
  }
  if (first.empty()) return;
  const auto numbers = std::ranges::count_if(first, [](const TextRow& row) { return looks_numeric(row[0]); });
  const auto hashes = std::ranges::count_if(first, [](const TextRow& row) { return row[0].starts_with('#'); });
  starts_with_numbers = numbers > hashes && numbers + hashes == std::ssize(first);
  const std::vector<TailRow> tail = last_rows(max_footer_rows);
  std::vector<TextRow> last;
  last.reserve(tail.size());
  for (const TailRow& row : tail) last.push_back(row.cells);
  detect_footer_rows(options, {first, last, is_all && parser.position() == sample.size()});
  if (!odd_rows.trailing.empty()) footer = tail[tail.size() - odd_rows.trailing.size()].offset;
}

bool CsvSource::may_start_table(RowLocation offset) const {
  const std::string text = file->read_at(static_cast<std::uint64_t>(offset), sample_bytes);
  CsvRecord record;
  if (RecordParser(text, dialect).next(record) != RecordParser::Status::record) return !text.empty();
  const auto fits = [](const auto& field) { return may_be_heading({0, field.text}); };
  return record.is_comment || (is_row(record) && std::ranges::all_of(record.fields, fits));
}

std::optional<Diagnostic> CsvSource::look_below_gaps(const Tally& gap_ends) const {
  if (header_location_ == 0) return {};
  if (std::ranges::none_of(gap_ends.locations, [&](RowLocation offset) { return may_start_table(offset); })) return {};
  TableFinder finder;
  std::vector<TextCell> cells;
  for (const SourceColumn& column : columns) {
    if (!column.name.empty()) cells.push_back({static_cast<std::size_t>(&column - columns.data()), column.name});
  }
  finder.add_row(header_location_, false, cells);
  std::uint64_t rows = cells.empty() ? 0 : 1;
  std::int64_t line = header_lines + 1;
  bool follows_gap = false;
  for (std::uint64_t at = begin, used = 1; at < end && used > 0; at += used) {
    std::string text = file->read_at(at, std::min<std::uint64_t>(16 * sample_bytes, end - at));
    if (at + text.size() < end)
      text.resize(text.find_last_of("\r\n", text.size() - (text.ends_with('\r') ? 2 : 1)) + 1);
    RecordParser parser(text, dialect);
    used = 0;
    for (CsvRecord record; parser.next(record) == RecordParser::Status::record; used += record.text.size()) {
      cells.clear();
      for (std::size_t i = 0; i < record.fields.size() && is_row(record); ++i) {
        if (!record.fields[i].text.empty()) cells.push_back({i, record.fields[i].text});
      }
      rows += cells.empty() ? 0U : 1U;
      finder.add_row(line, follows_gap, cells);
      follows_gap = cells.empty() && (follows_gap || !record.is_comment);
      line += count_line_ends(record.text);
    }
  }
  const std::vector<TablePlace> places = finder.finish(false);
  if (places.size() < 2) return {};
  std::vector<Wording> choices;
  for (const TablePlace& place : places) {
    std::vector<OptionValue> values;
    if (&place != places.data()) values.push_back({"skip", std::to_string(place.top - 1)});
    if (place.rows_to_bottom < rows) values.push_back({"skip-last", std::to_string(rows - place.rows_to_bottom)});
    choices.push_back(options(std::move(values)));
  }
  return several_tables_warning(*this, name_row(places[1].top), places[1].top, choices, !skips_rows_);
}

/// As far as they can be decoded. The reader reports what cannot.
TextRow CsvSource::decoded_values(const CsvRecord& record) const {
  TextRow values = record.values();
  for (std::string& value : values) {
    if (is_ascii(value)) continue;
    Bytes decoded;
    decoder_.decode(value, decoded);
    value = decoded.view();
  }
  return values;
}

}  // namespace pql
