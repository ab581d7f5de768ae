#pragma once

#include "table/input.h"
#include "table/sheet/sheet_cell.h"
#include "table/sheet/text_rows.h"
#include "table/title.h"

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
  void doubt_header(std::span<const RowOutline> outlines, std::int64_t number);
  void add_body_row(const Row& row);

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
};

}  // namespace pql
