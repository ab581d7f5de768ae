// Finds the header among the first rows of a sheet. Merged cells may show that it takes several rows.
#pragma once

#include "table/doubts/title.h"
#include "table/formats/sheet/sheet.h"

namespace pql {

/// Positions are among the `rows`, which are not blank.
class SheetHeader {
 public:
  /// With `may_have_title` false, it starts in the first row.
  SheetHeader(std::span<const SheetRow> rows, std::span<const DeclaredTable> tables, const ReadOptions& options,
              bool may_have_title);

  /// By column. Under `Volume`, merged over the years, they are `Volume 2020` and so on.
  std::map<std::size_t, std::string> headings() const;
  /// A later row that looks more like the header.
  std::optional<std::int64_t> fuller_row() const;

  std::size_t first = 0;
  /// The first row of data.
  std::size_t end = 1;
  /// How many of its rows `--skip-first` counts as rows under the header.
  std::size_t rows_under_header = 0;

 private:
  std::size_t skip_title(std::span<const DeclaredTable> tables) const;
  /// For a header that starts at `top`.
  std::size_t end_of_header(std::size_t top) const;
  /// Whether the row after `upper` is part of a header that starts at `top`.
  bool continues_header(std::size_t top, std::size_t upper) const;
  /// Whether a cell of that row is a word or a year, above a column of other numbers.
  bool heads_numbers(const PlacedCell& cell, std::size_t row) const;

  std::span<const SheetRow> rows_;
  std::vector<RowOutline> outlines_;
  std::size_t left_ = SIZE_MAX;
  std::size_t right_ = 0;
};

}  // namespace pql
