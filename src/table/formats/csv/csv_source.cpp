#include "table/formats/csv/csv_source.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "table/doubts/title.h"
#include "table/formats/csv/csv_reader.h"
#include "table/formats/csv/layout.h"

namespace pql {
namespace {

using namespace std::string_view_literals;

constexpr std::pair<std::string_view, std::string_view> byte_order_marks[] = {
    {utf8_byte_order_mark, "UTF-8"}, {"\xFF\xFE\0\0"sv, "UTF-32LE"}, {"\0\0\xFE\xFF"sv, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"},        {"\xFE\xFF", "UTF-16BE"},
};

/// In UTF-16, the separators, digits and line ends all have a zero byte on the same side.
std::optional<std::string> unmarked_utf16(std::string_view start) {
  std::size_t zeros[2] = {};
  for (std::size_t i = 0; i < start.size(); ++i) zeros[i % 2] += start[i] == '\0' ? 1U : 0U;
  const auto [few, many] = std::minmax(zeros[0], zeros[1]);
  if (many * 16 < start.size() || many <= few * 8) return {};
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

std::string delimiter_name(char delimiter) {
  switch (delimiter) {
    case ',': return "comma";
    case ';': return "semicolon";
    case '\t': return "tab";
    case ' ': return "blank";
    default: return {delimiter};
  }
}

bool is_usable_delimiter(char c) { return is_ascii(c) && c != '"' && c != '\0' && !is_line_end(c); }

}  // namespace

CsvSource::CsvSource(const Input& input, const ReadOptions& options, const Tuning& settings)
    : file(input.file), tuning(settings), skips_rows_(options.skip_first > 0 || options.skip_last > 0) {
  name = input.name;
  if (options.delimiter && !is_usable_delimiter(*options.delimiter)) {
    throw Error(ErrorKind::usage, "the delimiter must be one ASCII character, and not a quote or a line end");
  }
  properties.emplace_back("format", "CSV");
  find_encoding(options);
  end = file->size();
  decoder_ = Decoder(encoding.name);
  trim_end();
  skip_lines(options.skip.value_or(0));
  read_header(input, options);
  skip_first_rows(options.skip_first);
  skip_last_rows(options.skip_last);
  look_at_ends(options);
  const char delimiter = dialect.delimiter;
  if (delimiter == '\t') properties.front().second = "TSV";
  properties.emplace_back("separator", dialect.is_aligned ? "blanks" : delimiter_name(delimiter));
  may_have_decimal_commas = delimiter != ',';
  is_encoding_assumed = encoding.is_assumed;
}

void CsvSource::find_encoding(const ReadOptions& options) {
  const std::string start = file->read_at(0, 4096);
  std::optional<std::string> found = unmarked_utf16(start);
  for (const auto& [mark, marked] : byte_order_marks) {
    if (begin > 0 || !start.starts_with(mark)) continue;
    found = marked;
    begin = mark.size();
  }
  const std::string asked = canonical_encoding(options.encoding);
  if (!asked.empty() && !(asked == "UTF-16" && found && found->starts_with(asked))) found = asked;
  if (found) encoding = {*found, false};
  Decoder decoder(encoding.name);
  properties.emplace_back("encoding", decoder.name() + (begin > 0 ? " with a byte-order mark" : ""));
  if (!decoder.can_cut_first()) copy_to_utf8(std::move(decoder));
}

void CsvSource::copy_to_utf8(Decoder decoder) {
  auto copy = std::make_shared<os::File>(os::File::temporary());
  std::int64_t line = 1;
  Bytes text;
  for (std::uint64_t at = begin; at < file->size(); text.clear()) {
    const Decoder::Progress progress =
        decoder.decode(file->read_at(at, sample_bytes), text, at + sample_bytes >= file->size());
    line += std::ranges::count(text.view(), '\n');
    if (progress.is_faulty) throw encoding.fault(*this, line);
    if (progress.used == 0)
      throw Problem("damaged-file", fmt::format("{} is truncated: it ends inside a character, at line {}", name, line))
          .at(locate(line));
    copy->write(text.view());
    at += progress.used;
  }
  file = std::move(copy);
  encoding = {"UTF-8", false};
  begin = 0;
}

void CsvSource::trim_end() {
  while (end > begin) {
    const std::uint64_t from = end - std::min<std::uint64_t>(end - begin, 4096);
    const std::string tail = file->read_at(from, end - from);
    // DOS programs end a file with Ctrl-Z.
    const std::size_t kept = tail.find_last_not_of("\r\n\x1A") + 1;
    ends_with_line_end = ends_with_line_end || kept < tail.size();
    end = from + kept;
    if (kept > 0) break;
  }
}

void CsvSource::advance(std::string_view text) {
  begin = std::min(begin + text.size(), end);
  header_lines += count_line_ends(text);
}

void CsvSource::skip_lines(std::size_t count) {
  while (count > 0 && begin < end) {
    const std::string sample = read_sample();
    std::size_t skipped = 0;
    for (; count > 0 && skipped < sample.size(); --count) skipped = std::min(next_line(sample, skipped), sample.size());
    advance(std::string_view(sample).substr(0, skipped));
  }
}

/// Whole lines from `begin` on: a few at least, however long they are.
std::string CsvSource::read_sample() const {
  for (std::size_t size = sample_bytes;; size = std::min(size * 4, max_row_bytes + 2)) {
    std::string sample = file->read_at(begin, std::min<std::uint64_t>(size, end - begin));
    if (sample.size() == end - begin) return sample;
    if (sample.ends_with('\r')) sample.pop_back();  // its LF may be next
    sample.resize(sample.find_last_of("\r\n") + 1);
    const bool is_largest = size > max_row_bytes;
    if (is_largest && sample.empty()) throw row_limit_fault(header_lines + 1);
    if (is_largest || count_line_ends(trimmed(sample)) >= 3 || (size > 16 * sample_bytes && !trimmed(sample).empty()))
      return sample;
  }
}

void CsvSource::read_header(const Input& input, const ReadOptions& options) {
  const std::string sample = read_sample();
  std::string_view text = sample;
  if (const std::size_t nul = text.substr(0, 4096).find('\0'); nul != std::string_view::npos)
    throw nul_fault(header_lines + 1 + count_line_ends(text.substr(0, nul)), options);
  LayoutHints hints{options.delimiter,
                    input.format->name == "tsv" ? '\t' : ',',
                    options.has_header && !options.skip,
                    options.has_header,
                    options.is_aligned,
                    options.comment,
                    options.trim};
  if (options.is_aligned) hints.delimiter = ' ';
  if (!hints.delimiter && options.format == "tsv") hints.delimiter = '\t';
  const std::string_view first_line = text.substr(0, next_line(text, 0));
  const std::string_view setting = first_line.substr(first_line.starts_with('"') ? 1 : 0);
  if (same_word(setting.substr(0, 4), "sep=") && setting.size() > 4 && is_usable_delimiter(setting[4]) &&
      setting.find_first_not_of(std::string{'"', '\r', '\n', setting[4]}, 5) == std::string_view::npos) {
    if (!options.delimiter && !options.is_aligned) hints.delimiter = setting[4];
    advance(first_line);
    text.remove_prefix(first_line.size());
  }
  const Layout layout = detect_layout(text, hints);
  dialect = layout.dialect;
  advance(text.substr(0, layout.start));
  if (layout.has_title) notes.push_back(title_note(*this, header_lines + 1));
  if (layout.is_comma_column) {
    notes.push_back(Problem("one-column", name + " is read as one column with decimal commas",
                            option("delimiter", ",") + " makes the commas separators"));
  }
  if (layout.seems_aligned) {
    notes.push_back(Problem("aligned-columns",
                            name + " is read as one column, but seems to have columns aligned with blanks",
                            fix("Read columns that are aligned with blanks", option("delimiter", "space")) +
                                " takes each run of blanks as a separator"));
    names_hint = hint_of(notes.back());
  }
  if (layout.has_row_names) {
    columns.push_back({"row.names"});
    notes.push_back(
        Problem("row-names", describe_row(header_lines + 1) +
                                 " is one name short, as R writes it, so the first column is named row.names")
            .at(locate(header_lines + 1)));
  }
  text.remove_prefix(layout.start);
  RecordParser parser(text, dialect);
  parser.take_next_as_record();
  CsvRecord header;
  const RecordParser::Status status = parser.next(header);
  if (status == RecordParser::Status::end) throw Problem("empty-table", name + " is empty: it has no header line");
  if (status != RecordParser::Status::record)
    throw quote_fault(status, header_lines + 1 + count_line_ends(text.substr(0, parser.position())));
  name_columns(header, options.has_header);
  if (!options.has_header) return;
  header_location_ = header_lines + 1;
  warn_if_header_is_data(*this, header_location_);
  Bytes decoded;
  decoder_.decode(header.text.substr(0, header.text.find_last_not_of("\r\n") + 1), decoded);
  header_line = decoded.view();
  advance(header.text);
}

void CsvSource::name_columns(const CsvRecord& header, bool has_names) {
  if (header.fields.size() > max_columns) {
    throw Problem("limit-reached",
                  fmt::format("{} passes the limit of {} columns", describe_row(header_lines + 1), max_columns))
        .at(locate(header_lines + 1));
  }
  Bytes decoded;
  for (const CsvField& field : header.fields) {
    const std::string raw = has_names ? field.value() : fmt::format("c{}", columns.size() + 1);
    decoded.clear();
    if (decoder_.decode(raw, decoded).used < raw.size()) throw encoding.fault(*this, header_lines + 1);
    columns.push_back({std::string(decoded.view())});
  }
}

std::size_t CsvSource::block_count() const { return (end - begin + tuning.block_bytes - 1) / tuning.block_bytes; }

std::unique_ptr<BlockReader> CsvSource::reader(std::span<const std::size_t> /*wanted*/) const {
  return std::make_unique<CsvReader>(*this);
}

Error CsvSource::nul_fault(std::int64_t line, const ReadOptions& options) const {
  const Wording hint =
      options.format.empty() || options.encoding.empty()
          ? say("name its format with {}, or its encoding with {}", option("input-format"), option("encoding"))
          : "take them out of the file";
  return Problem("not-text", fmt::format("{} is not a text file: it holds NUL bytes, first in line {}", name, line),
                 hint)
      .at(locate(line));
}

Error CsvSource::quote_fault(RecordParser::Status status, std::int64_t line) const {
  return Problem("unclosed-quote",
                 fmt::format("the quote opened at {} {}", describe_row(line),
                             status == RecordParser::Status::open_quote ? "is never closed"
                                                                        : "is not closed at the end of a field"),
                 "close it, or write a quote inside a quoted field twice: \"\"")
      .at(locate(line));
}

Error CsvSource::row_limit_fault(std::int64_t line) const {
  return Problem("limit-reached",
                 fmt::format("the row at {} passes the limit of {}", describe_row(line), size_text(max_row_bytes)),
                 "look there for a quote that is never closed")
      .at(locate(line));
}

}  // namespace pql
