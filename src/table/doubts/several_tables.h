// Finds the tables in rows that are read as one: those below the first, and in a sheet, those at its side.
#pragma once

#include <map>
#include <set>

#include "table/source.h"

namespace pql {

struct TablePlace {
  RowLocation top = 0;
  RowLocation bottom = 0;
  std::size_t left = 0;
  std::size_t right = 0;
  /// Of all the rows, those that are no lower than this table.
  std::uint64_t rows_to_bottom = 0;
};

bool may_be_heading(const TextCell& cell);

class TableFinder {
 public:
  void declare_header(RowLocation row) { declared_headers_.insert(row); }
  /// No two tables meet between these columns, even if some are empty.
  void join_columns(std::size_t left, std::size_t right) { joined_[left] = right; }
  /// The first row is a header. Blank rows and cells are left out.
  void add_row(RowLocation number, bool follows_gap, std::span<const TextCell> cells);
  /// There is one place unless several tables have been found.
  std::vector<TablePlace> finish(bool looks_sideways);

 private:
  struct Row {
    Row(RowLocation row_number, std::uint64_t row_count, std::span<const TextCell> row_cells);
    std::vector<TextCell> view() const;

    RowLocation number;
    /// Its place among all the rows, from 1.
    std::uint64_t count;
    std::vector<std::pair<std::size_t, std::string>> cells;
  };
  /// What one column of a table holds. Its kinds of cell are counted in the first rows only.
  struct Column {
    RowLocation top = 0;
    RowLocation bottom = 0;
    std::string heading;
    std::size_t cells = 0;
    /// The cells from its first on, up to a row that it has none in.
    std::size_t first_run = 0;
    std::uint64_t last_count = 0;
    std::size_t numbers = 0;
    std::size_t years = 0;
    std::size_t words = 0;
    std::size_t words_with_digits = 0;
    std::set<std::string, std::less<>> texts;
  };
  using Columns = std::map<std::size_t, Column>;
  class Side;

  void start_table(const Row& header);
  void end_table();
  void take(RowLocation number, std::uint64_t count, std::span<const TextCell> cells);
  void take_waiting_rows();
  bool repeats_header(std::span<const TextCell> cells) const;
  bool is_header_of(const Row& row, std::span<const TextCell> below) const;

  std::set<RowLocation> declared_headers_;
  std::map<std::size_t, std::size_t> joined_;
  std::uint64_t rows_ = 0;
  /// Of the table that the rows are now added to.
  std::vector<std::pair<std::size_t, std::string>> header_;
  Columns columns_;
  TablePlace place_;
  std::size_t rows_in_table_ = 0;
  /// Rows after a gap that may be the title and the header of another table.
  std::vector<Row> titles_;
  std::optional<Row> candidate_;
  /// Each table, whole and cut at its empty columns.
  std::vector<TablePlace> stacked_;
  std::vector<TablePlace> cut_;
};

/// `place` is where the second table starts, and each of the `choices` reads one table.
Problem several_tables_warning(const Source& source, std::string_view place, RowLocation row,
                               std::span<const Wording> choices, bool are_fixes);

}  // namespace pql
