#include "table/formats/csv/csv_reader.h"

#include <fmt/format.h>

#include <array>
#include <cstring>

#include "core/hash.h"
#include "core/text.h"
#include "core/unicode.h"

namespace pql {
namespace {

using Status = RecordParser::Status;

/// Read past a block's range, in the hope that its last record ends there.
constexpr std::size_t overlap = 2048;

/// The two bounds of a cell are neighbours, and one load takes both. This does four rows at a time, and says how many.
std::size_t split_pairs(const std::uint32_t* bounds, std::size_t step, std::size_t count, std::uint32_t* begins,
                        std::uint32_t* ends) {
  using Pairs [[gnu::vector_size(16)]] = std::uint64_t;
  using Bounds [[gnu::vector_size(16)]] = std::uint32_t;
  const auto two_rows = [&] {
    const auto pair_at = [](const std::uint32_t* at) {
      return load_unaligned<std::uint64_t>(reinterpret_cast<const char*>(at));
    };
    const Pairs pairs{pair_at(bounds), pair_at(bounds + step)};
    bounds += 2 * step;
    return std::bit_cast<Bounds>(pairs);
  };
  for (std::size_t i = 0; i + 4 <= count; i += 4) {
    const Bounds first = two_rows();
    const Bounds second = two_rows();
    const Bounds starts = __builtin_shufflevector(first, second, 0, 2, 4, 6) + 1;
    const Bounds stops = __builtin_shufflevector(first, second, 1, 3, 5, 7);
    std::memcpy(begins + i, &starts, sizeof starts);
    std::memcpy(ends + i, &stops, sizeof stops);
  }
  return count / 4 * 4;
}

}  // namespace

void CsvReader::read_raw(std::uint64_t from, std::uint64_t to) {
  raw_.clear();
  // On AMD processors the system copies several times slower to an address that lies just after the source's within a
  // page. So the reading starts a little early, at an offset that is aligned as the buffer is.
  constexpr std::size_t cache_line = 64;
  const char* const buffer = raw_.room_for(std::min(to, source_.end) - from + cache_line);
  if (from >= cache_line) from -= (from - reinterpret_cast<std::uintptr_t>(buffer)) % cache_line;
  const std::size_t size = std::min(to, source_.end) - from;
  raw_offset_ = from;
  source_.file->read_whole(from, {raw_.resize(size), size});
  if (to >= source_.end) raw_.push_back('\n');
}

std::string_view CsvReader::whole_lines(std::uint64_t offset) const {
  std::string_view text = raw_.view().substr(offset - raw_offset_);
  if (text.ends_with('\r')) text.remove_suffix(1);  // its LF may be next
  return text.substr(0, text.find_last_of("\r\n") + 1);
}

/// False at the end of the file, and past the limit on a row.
bool CsvReader::read_further(std::uint64_t record_start) {
  const std::uint64_t reached = raw_offset_ + raw_.size();
  if (reached > source_.end || reached - record_start > max_row_bytes + 1) return false;
  read_raw(raw_offset_,
           std::min<std::uint64_t>(reached + std::max(raw_.size(), overlap), record_start + max_row_bytes + 2));
  return true;
}

void CsvReader::load(std::size_t block) {
  low_ = source_.begin + block * source_.tuning.block_bytes;
  high_ = std::min<std::uint64_t>(low_ + source_.tuning.block_bytes, source_.end);
  start_.reset();
  const std::uint64_t from = block == 0 ? low_ : low_ - 1;
  read_raw(from, high_ + overlap);
  const std::size_t first_line = block == 0 ? 0 : next_line(whole_lines(from), 0);
  if (first_line != std::string_view::npos) read_records(from + first_line, block == 0);
}

void CsvReader::settle(Cursor& cursor) {
  if (low_ == source_.begin) cursor = {.offset = source_.begin, .lines = source_.header_lines};
  if (start_ != cursor.offset) {
    if (cursor.offset < high_) read_raw(cursor.offset, high_ + overlap);
    read_records(cursor.offset, true);
  }
  lines_before_ = cursor.lines;
  first_row = cursor.rows;
  for (const auto tally : row_tallies) {
    for (RowLocation& line : (this->*tally).locations) line += lines_before_;
  }
  if (pending_fault_) fault = pending_fault_(lines_before_);
  cursor = {end_, cursor.rows + static_cast<std::int64_t>(rows), cursor.lines + lines_};
}

void CsvReader::read_records(std::uint64_t start, bool is_certain) {
  start_ = end_ = start;
  rows = 0;
  lines_ = 0;
  row_lines_.clear();
  fault.reset();
  pending_fault_ = nullptr;
  static_cast<RowTallies&>(*this) = {};
  if (start >= high_) return;
  const std::string_view text = whole_lines(start);
  const std::size_t size = next_line(text, high_ - 1 - start);
  if (size != std::string_view::npos && index_in_place(text.substr(0, size))) {
    end_ = start + size;
  } else {
    rewrite(is_certain);
  }
}

/// The scanner wants zeros after the text. What stood there is put back, in case the block must be rewritten.
void CsvReader::index(Bytes& buffer, std::size_t from, std::size_t size) {
  char following[64];
  char* end = buffer.data() + from + size;
  std::memcpy(following, end, sizeof following);
  std::memset(end, 0, sizeof following);
  scan_ = scan_csv(source_.tuning.set, {end - size, size}, source_.dialect.delimiter, bounds_);
  std::memcpy(end, following, sizeof following);
  if (scan_.has_doubled_quotes) buffer.room_for(size);
  may_have_padding = scan_.may_have_padding;
  text_ = buffer.data() + from;
  text_size_ = size;
}

bool CsvReader::index_in_place(std::string_view text) {
  if (!text.ends_with('\n') || !source_.dialect.is_plain()) return false;
  if (decoder_.is_utf8() || is_ascii(text)) {
    index(raw_, static_cast<std::size_t>(text.data() - raw_.data()), text.size());
  } else {
    rewritten_.clear();
    if (decoder_.decode(text, rewritten_).used < text.size()) return false;
    index(rewritten_, 0, rewritten_.size());
  }
  const std::string_view indexed(text_, text_size_);
  if (!scan_.is_tidy || !has_regular_rows() || (scan_.needs_utf8_check && !is_utf8(indexed))) return false;
  rows = scan_.records;
  lines_ = scan_.has_quoted_line_ends ? count_line_ends(indexed) : static_cast<std::int64_t>(rows);
  return true;
}

bool CsvReader::has_regular_rows() const {
  if (bounds_.size() != scan_.records * width_ + 1) return false;
  // A row this short may be bare separators. In one column, an empty line is a row.
  const std::size_t too_short = width_ == 1 ? 0 : width_ + (scan_.has_carriage_returns ? 1 : 0);
  const std::uint32_t* bounds = bounds_.data();
  // The first byte of nearly every row shows that it is neither a comment nor the header again.
  std::array<bool, 256> is_suspect{};
  for (const char c : {'#', source_.dialect.comment.value_or('#'), utf8_byte_order_mark[0], source_.header_line[0]})
    is_suspect[static_cast<unsigned char>(c)] = true;
  const char* const text = text_;
  const std::uint32_t* const last = bounds + bounds_.size() - 1;
  for (std::size_t start = 0, width = width_; bounds != last;) {
    const std::size_t end = *(bounds += width);
    if (text[end] != '\n' || end - start < too_short) return false;
    if (is_suspect[static_cast<unsigned char>(text[start])] && may_be_no_data({text + start, end - start})) [[unlikely]]
      return false;
    start = end + 1;
  }
  return true;
}

bool CsvReader::may_be_no_data(std::string_view line) const {
  return (!line.empty() && line.front() == source_.dialect.comment) || looks_like_comment(line) || is_header(line);
}

bool CsvReader::looks_like_comment(std::string_view line) const {
  if (!line.starts_with('#')) return false;
  // A spreadsheet's errors start so too: #N/A, #DIV/0! and #NAME?.
  const std::string_view cell = trimmed(line.substr(0, line.find(source_.dialect.delimiter)));
  const bool is_error = is_missing_text(cell) || is_one_of(cell.back(), "!?");
  return line.starts_with("# ") || (source_.starts_with_numbers && !is_error);
}

bool CsvReader::is_header(std::string_view line) const {
  if (line.starts_with(utf8_byte_order_mark)) line.remove_prefix(utf8_byte_order_mark.size());
  // In one column, a value may well be the column's name.
  return width_ > 1 && !source_.header_line.empty() && line.starts_with(source_.header_line) &&
         line.find_first_not_of("\r\n", source_.header_line.size()) == std::string_view::npos;
}

void CsvReader::rewrite(bool is_certain) {
  rewritten_.clear();
  CsvRecord record;
  while (end_ < high_ && !pending_fault_) {
    const std::string_view text = whole_lines(end_);
    RecordParser parser(text, source_.dialect);
    const Status status = parser.next(record);
    if (status == Status::record) {
      if (!rewrite_record(record, end_ + record.text.size() > source_.end)) break;
      end_ += record.text.size();
      lines_ += count_line_ends(record.text);
      continue;
    }
    const std::int64_t line = lines_ + 1 + count_line_ends(text.substr(0, parser.position()));
    const bool is_all_read = raw_offset_ + raw_.size() > source_.end;
    if (status == Status::stray_quote || is_all_read) {
      pending_fault_ = [=, this](std::int64_t before) { return source_.quote_fault(status, before + line); };
    } else if (!is_certain && raw_.size() > 2 * source_.tuning.block_bytes + overlap) {
      start_.reset();
      return;
    } else if (!read_further(end_)) {
      pending_fault_ = [=, this](std::int64_t before) { return source_.row_limit_fault(before + line); };
    }
  }
  rows = row_lines_.size();
  index(rewritten_, 0, rewritten_.size());
}

bool CsvReader::rewrite_record(const CsvRecord& record, bool ends_file) {
  const std::int64_t line = lines_ + 1;
  const std::size_t count = record.fields.size();
  const bool is_like_comment = looks_like_comment(record.text) || (record.text.starts_with('#') && count != width_);
  const auto refuse = [&](std::string_view code, const std::string& fault_text, Wording hint) {
    if (is_like_comment) hint = comment_option() + " leaves such lines out";
    if (end_ >= source_.footer) hint = source_.skip_last_option + " leaves the footer out";
    pending_fault_ = [=, this](std::int64_t before) {
      return Problem(code, source_.describe_row(before + line) + fault_text, hint).at(source_.locate(before + line));
    };
    return false;
  };
  if (record.is_comment) return true;
  if ((width_ > 1 && record.is_empty_line()) || (count > 1 && record.is_bare())) {
    (record.is_empty_line() ? empty_lines : bare_rows).add(line);
    gap_ends.add(static_cast<RowLocation>(end_ + record.text.size()));
    return true;
  }
  if (record.filled_width() > width_) {
    return refuse("long-row",
                  fmt::format(" has {} values, but the table has {}", record.filled_width(), counted(width_, "column")),
                  say("put a value that holds '{}' in double quotes; or name the separator with {}, or the lines above "
                      "the header with {}",
                      printable({&source_.dialect.delimiter, 1}), option("delimiter"), option("skip")));
  }
  if (count < width_ && ends_file && !source_.ends_with_line_end) {
    return refuse(
        "damaged-file",
        fmt::format(" stops after {} of {} values, with no line end: the file seems truncated", count, width_),
        "if it is whole, end the last line");
  }
  const std::size_t row_start = rewritten_.size();
  const auto decode = [&](std::string_view text) { return decoder_.decode(text, rewritten_).used == text.size(); };
  bool is_valid = true;
  for (std::size_t i = 0; i < width_; ++i) {
    const CsvField field = i < count ? record.fields[i] : CsvField();
    const bool needs_quotes = field.is_quoted || is_one_of('"', field.text);
    if (needs_quotes) rewritten_.push_back('"');
    std::string_view rest = field.text;
    for (std::size_t quote = 0; !field.is_quoted && (quote = rest.find('"')) != std::string_view::npos;
         rest.remove_prefix(quote + 1)) {
      is_valid &= decode(rest.substr(0, quote + 1));
      rewritten_.push_back('"');
    }
    is_valid &= decode(rest);
    if (needs_quotes) rewritten_.push_back('"');
    rewritten_.push_back(i + 1 < width_ ? source_.dialect.delimiter : '\n');
  }
  if (!is_valid) {
    rewritten_.resize(row_start);
    pending_fault_ = [=, this](std::int64_t before) { return source_.encoding.fault(source_, before + line); };
    return false;
  }
  if (is_like_comment) {
    comment_rows.add(line);
  } else if (count < width_) {
    short_rows.add(line);
  } else if (is_header(record.text) || is_header(rewritten_.view().substr(row_start))) {
    repeated_headers.add(line);
  }
  row_lines_.push_back(line);
  return true;
}

Spans CsvReader::bounds_of(std::size_t from, std::size_t to, Window window, Arena& arena, bool strip_quotes) {
  assert(to < width_ && window.first + window.count <= rows);
  const std::size_t count = window.count;
  std::uint32_t* begins = arena.allocate<std::uint32_t>(count).data();
  std::uint32_t* ends = arena.allocate<std::uint32_t>(count).data();
  const std::uint32_t* row = bounds_.data() + window.first * width_;
  const char* text = text_;
  const std::size_t paired = from == to ? split_pairs(row + from, width_, count, begins, ends) : 0;
  for (std::size_t i = paired; i < count; ++i) {
    begins[i] = row[i * width_ + from] + 1;
    ends[i] = row[i * width_ + to + 1];
  }
  if (to + 1 == width_ && scan_.has_carriage_returns) {
    for (std::size_t i = 0; i < count; ++i) ends[i] -= ends[i] > begins[i] && text[ends[i] - 1] == '\r' ? 1U : 0U;
  }
  for (std::size_t i = 0; strip_quotes && i < count; ++i) {
    const std::uint32_t quoted = text[begins[i]] == '"' ? 1 : 0;
    begins[i] += quoted;
    ends[i] -= quoted;
  }
  const auto mirror = static_cast<std::uint32_t>(text_size_);
  for (std::size_t i = 0; strip_quotes && scan_.has_doubled_quotes && i < count; ++i) {
    const std::string_view cell(text + begins[i], ends[i] - begins[i]);
    if (!is_one_of('"', cell)) continue;
    const std::string value = CsvField{cell, true}.value();
    begins[i] += mirror;
    ends[i] = static_cast<std::uint32_t>(std::ranges::copy(value, text_ + begins[i]).out - text_);
  }
  return {text, begins, ends};
}

Vector CsvReader::cells(std::size_t column, Window window, Arena& arena) {
  return Vector::of(bounds_of(column, column, window, arena, scan_.has_quotes));
}

std::optional<Spans> CsvReader::joined_cells(std::size_t from, std::size_t to, char delimiter, Window window,
                                             Arena& arena) {
  if (scan_.has_quotes || delimiter != source_.dialect.delimiter) return {};
  return bounds_of(from, to, window, arena, false);
}

std::int64_t CsvReader::location(std::size_t row) const {
  if (row_lines_.empty() && scan_.has_quoted_line_ends) {
    std::int64_t line = 1;
    for (std::size_t i = 0; i < rows; ++i) {
      row_lines_.push_back(line);
      line += count_line_ends({text_ + (bounds_[i * width_] + 1), text_ + bounds_[(i + 1) * width_] + 1});
    }
  }
  return lines_before_ + (row_lines_.empty() ? static_cast<std::int64_t>(row) + 1 : row_lines_[row]);
}

}  // namespace pql
