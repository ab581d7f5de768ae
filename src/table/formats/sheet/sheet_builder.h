#pragma once

#include <array>
#include <deque>

#include "table/doubts/title.h"
#include "table/formats/sheet/sheet_cell.h"
#include "table/formats/sheet/text_rows.h"
#include "table/io/input.h"

namespace pql {

/// Makes a table of the cells of a sheet. As in a CSV file, a title is skipped, and the cells decide the types. Blank
/// rows, and columns with neither a heading nor a value, are left out.
class SheetBuilder {
 public:
  SheetBuilder(const Input& input, const ReadOptions& options, const Tuning& tuning);

  /// Row by row, and from left to right. Rows count from 1, and columns from 0.
  void add_cell(std::int64_t row, std::size_t column, const SheetCell& value);
  /// The two names are for `pql describe`.
  std::unique_ptr<Source> finish(std::string format, std::string sheet);

 private:
  struct Cell : SheetCell {
    std::size_t column;
  };
  struct Row {
    std::int64_t number = 0;
    std::vector<Cell> cells;
  };
  struct Column {
    std::string heading;
    bool has_date = false;
    bool has_timestamp = false;
    bool has_other = false;
  };

  void end_row();
  void take_header_from_sample();
  void warn_if_header_is_lower(std::span<const RowOutline> outlines, std::int64_t number);
  void take_body_row(const Row& row);
  void add_body_row(const Row& row);
  void detect_footer_rows();

  const ReadOptions& options_;
  std::uint64_t file_bytes_;
  std::uint64_t expanded_bytes_ = 0;
  std::unique_ptr<TextRows> table_;
  Row row_;
  std::size_t row_bytes_ = 0;
  /// The first rows wait here until the header has been found.
  std::vector<Row> sample_;
  bool is_in_body_ = false;
  std::vector<std::optional<Column>> columns_;
  /// In a sheet of one column, a blank row between values is a missing value.
  bool keeps_blank_rows_ = false;
  std::int64_t last_row_ = 0;
  std::vector<TextCell> cells_;
  std::int64_t header_row_ = 0;
  std::size_t rows_skipped_ = 0;
  /// The newest rows wait here, since `skip_last` of them are left out.
  std::deque<Row> waiting_;
  /// Copies of the rows at both ends. Row i of the body is at i modulo the size of `last_rows_`.
  std::vector<Row> first_rows_;
  std::array<Row, max_footer_rows> last_rows_;
  std::size_t body_rows_ = 0;
};

}  // namespace pql
