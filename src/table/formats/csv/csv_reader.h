// Reads one block of a CSV file. A block owns the records that start within its range of bytes.
//
// Whether a line end is inside quotes depends on all that came before, so `load` guesses that the first line in the
// range starts a record, and `settle` reads the block again in the rare case that the block before ended elsewhere.
// A tidy block is indexed where it lies. Any other is first rewritten as a tidy one by the plain parser.
#pragma once

#include <functional>

#include "table/formats/csv/csv_source.h"
#include "table/formats/csv/scanner.h"

namespace pql {

class CsvReader final : public BlockReader {
 public:
  explicit CsvReader(const CsvSource& source)
      : source_(source), width_(source.columns.size()), decoder_(source.encoding.name) {}

  void load(std::size_t block) override;
  void settle(Cursor& cursor) override;
  Vector cells(std::size_t column, Window window, Arena& arena) override;
  std::optional<Spans> joined_cells(std::size_t from, std::size_t to, char delimiter, Window window,
                                    Arena& arena) override;
  RowLocation location(std::size_t row) const override;

 private:
  void read_raw(std::uint64_t from, std::uint64_t to);
  /// The bytes from `offset` to the end of the last whole line read.
  std::string_view whole_lines(std::uint64_t offset) const;
  bool read_further(std::uint64_t record_start);

  /// Reads the records from `start`. Only when that is known to be right does it read on without bound.
  void read_records(std::uint64_t start, bool is_certain);
  bool index_in_place(std::string_view text);
  bool has_regular_rows() const;
  bool may_be_no_data(std::string_view line) const;
  bool looks_like_comment(std::string_view line) const;
  bool is_header(std::string_view line) const;
  void rewrite(bool is_certain);
  bool rewrite_record(const CsvRecord& record, bool ends_file);
  void index(Bytes& buffer, std::size_t from, std::size_t size);
  Spans bounds_of(std::size_t from, std::size_t to, Window window, Arena& arena, bool strip_quotes);

  const CsvSource& source_;
  std::size_t width_;
  Decoder decoder_;

  /// The records that start from `low_` up to `high_` are this block's. They lie from `start_` up to `end_`.
  std::uint64_t low_ = 0;
  std::uint64_t high_ = 0;
  std::optional<std::uint64_t> start_;
  std::uint64_t end_ = 0;

  Bytes raw_;
  std::uint64_t raw_offset_ = 0;
  Bytes rewritten_;
  /// Tidy UTF-8, in one of those two buffers, with room after it for a copy in which doubled quotes are made single.
  char* text_ = nullptr;
  std::size_t text_size_ = 0;
  Scan scan_;
  Buffer<std::uint32_t> bounds_;

  /// Lines are counted from the block's start until it is settled.
  std::int64_t lines_before_ = 0;
  std::int64_t lines_ = 0;
  /// The line of each row: of a rewritten block, and once it is asked for, of one with line ends inside quotes.
  mutable std::vector<std::int64_t> row_lines_;
  std::function<Error(std::int64_t lines_before)> pending_fault_;
};

}  // namespace pql
