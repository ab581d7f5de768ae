#pragma once

#include "table/csv/record_parser.h"
#include "table/encoding.h"
#include "table/input.h"

namespace pql {

/// A CSV or TSV file, with its encoding, separator and header found.
class CsvSource final : public Source {
 public:
  CsvSource(const Input& input, const ReadOptions& options, const Tuning& settings);

  std::size_t block_count() const override;
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

  Error quote_fault(RecordParser::Status status, std::int64_t line) const;
  Error row_limit_fault(std::int64_t line) const;

  /// In an encoding that can be cut before it is decoded; any other has been copied to UTF-8.
  std::shared_ptr<os::File> file;
  TableEncoding encoding;
  Tuning tuning;
  char delimiter = ',';
  /// The bytes that hold the rows, without the line ends at the end of the file.
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  bool ends_with_line_end = false;
  /// The lines before `begin`.
  std::int64_t header_lines = 0;

 private:
  void find_encoding(const ReadOptions& options);
  void copy_to_utf8(Decoder decoder);
  void find_end();
  void skip_lines(std::size_t count);
  std::string read_sample() const;
  void read_header(const Input& input, const ReadOptions& options);
  void name_columns(const CsvRecord& header, bool has_names);
  void advance(std::string_view text);
};

}  // namespace pql
