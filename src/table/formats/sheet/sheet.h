// The cells of one sheet, and what its file declares about them. A file names its merged cells only after its last row,
// so the rows wait in a spool until `table_in_sheet` lays them out.
#pragma once

#include <functional>

#include "table/formats/sheet/cell_range.h"
#include "table/formats/sheet/sheet_cell.h"
#include "table/io/input.h"
#include "table/io/spool.h"

namespace pql {

struct PlacedCell : SheetCell {
  std::size_t column = 0;
  /// The merged range that it is in the first column of, if any.
  const CellRange* merge = nullptr;
};

struct SheetRow {
  /// Null if the cell is empty.
  const PlacedCell* find(std::size_t column) const;
  /// Whether the cell has its value from a row above, with which it is merged.
  bool inherits(const PlacedCell& cell) const { return cell.merge != nullptr && cell.merge->top < number; }

  std::int64_t number = 0;
  /// From left to right.
  std::vector<PlacedCell> cells;
};

/// An Excel table, or a database range of OpenDocument.
struct DeclaredTable {
  /// Without its totals.
  CellRange data() const { return {range.top, range.bottom - (has_totals ? 1 : 0), range.left, range.right}; }

  std::string name;
  std::size_t sheet = 0;
  CellRange range;
  bool has_header = true;
  bool has_totals = false;
};

/// What `--layer` names: a sheet, or a table on it.
struct SheetChoice {
  SheetChoice(const Input& input, std::span<const std::string> sheets, std::span<const DeclaredTable> all_tables,
              const std::function<bool(std::size_t)>& holds_data);

  std::size_t sheet = 0;
  std::string sheet_name;
  std::optional<DeclaredTable> table;
  /// All those on that sheet.
  std::vector<DeclaredTable> tables;
};

class Sheet {
 public:
  Sheet(const Input& input, const Tuning& tuning);

  /// Row by row, and from left to right.
  void add_cell(std::int64_t row, std::size_t column, const SheetCell& value);
  void add_merge(CellRange range);
  /// For a formula that was saved without its value. With `is_zero`, a 0 stands in for the value.
  void add_uncalculated(std::int64_t row, std::size_t column, bool is_zero);
  void finish();

  /// The rows that have cells, in order. A merged text or date stands in each row of its range. A merged number stands
  /// in the first, and leaves a cell without text in the others.
  void for_each_row(const std::function<void(SheetRow&)>& visit) const;

  struct Uncalculated {
    std::int64_t first_row = 0;
    std::size_t column = 0;
    std::uint64_t count = 0;
    bool is_zero = false;
  };
  /// At most two for each column.
  std::map<std::pair<std::size_t, bool>, Uncalculated> uncalculated;

 private:
  void end_row();

  std::string name_;
  std::uint64_t file_bytes_;
  std::uint64_t expanded_bytes_ = 0;
  std::size_t block_bytes_;
  /// For each cell: its row, column, form and text.
  Spool blocks_;
  Bytes block_;
  std::int64_t row_ = 0;
  std::size_t row_bytes_ = 0;
  std::vector<CellRange> merges_;
};

/// For the formula of a cell, such as `SUM(C2:C9)` or `of:=SUBTOTAL(9;[.C2:.C9])`.
SheetCell::Origin origin_of_formula(std::string_view formula, std::int64_t row, std::size_t column);

}  // namespace pql
