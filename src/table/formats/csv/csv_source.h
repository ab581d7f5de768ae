#pragma once

#include "table/formats/csv/record_parser.h"
#include "table/io/input.h"
#include "table/text/encoding.h"

namespace pql {

/// A CSV or TSV file, with its encoding, separator and header found.
class CsvSource final : public Source {
 public:
  CsvSource(const Input& input, const ReadOptions& options, const Tuning& settings);

  std::size_t block_count() const override;
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

  std::optional<Diagnostic> look_below_gaps(const Tally& gap_ends) const override;

  Error quote_fault(RecordParser::Status status, std::int64_t line) const;
  Error row_limit_fault(std::int64_t line) const;

  /// In an encoding that can be cut before it is decoded; any other has been copied to UTF-8.
  std::shared_ptr<os::File> file;
  TableEncoding encoding;
  Tuning tuning;
  Dialect dialect;
  /// In UTF-8 and without its line end, to know it if it comes again. Empty when the file has no header.
  std::string header_line;
  /// The bytes that hold the rows, without the line ends at the end of the file.
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  /// Where the rows start that look like a footer.
  std::uint64_t footer = UINT64_MAX;
  /// The first column holds numbers, so a row that starts with `#` is a comment.
  bool starts_with_numbers = false;
  bool ends_with_line_end = false;
  /// The lines before `begin`.
  std::int64_t header_lines = 0;

 private:
  Error nul_fault(std::int64_t line, const ReadOptions& options) const;
  static constexpr std::size_t sample_bytes = 64 << 10;

  void find_encoding(const ReadOptions& options);
  void copy_to_utf8(Decoder decoder);
  void trim_end();
  void skip_lines(std::size_t count);
  std::string read_sample() const;
  void read_header(const Input& input, const ReadOptions& options);
  void name_columns(const CsvRecord& header, bool has_names);
  void skip_first_rows(std::size_t count);
  struct TailRow {
    std::uint64_t offset;
    TextRow cells;
  };
  std::vector<TailRow> last_rows(std::size_t count) const;
  void skip_last_rows(std::size_t count);
  void look_at_ends(const ReadOptions& options);
  bool may_start_table(RowLocation offset) const;
  TextRow decoded_values(const CsvRecord& record) const;
  void advance(std::string_view text);

  mutable Decoder decoder_{"UTF-8"};
  /// The line of the header, or 0 when there is none.
  std::int64_t header_location_ = 0;
  bool skips_rows_ = false;
};

}  // namespace pql
