#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace pql {

/// Sixteen times Excel's own limit, which some programs pass.
constexpr std::int64_t max_sheet_rows = 1 << 24;

/// A rectangle of a sheet, with its edges. Rows count from 1, and columns from 0.
struct CellRange {
  /// `A3:F40` or `A3`, with or without dollar signs. `A3:F`, `A:F` and `3:40` run to the edges of the sheet.
  static std::optional<CellRange> parse(std::string_view text);
  static CellRange whole_sheet();

  std::string text() const;
  bool holds(std::int64_t row, std::size_t column) const {
    return row >= top && row <= bottom && column >= left && column <= right;
  }
  bool overlaps(const CellRange& other) const {
    return top <= other.bottom && other.top <= bottom && left <= other.right && other.left <= right;
  }

  std::int64_t top = 1;
  std::int64_t bottom = 1;
  std::size_t left = 0;
  std::size_t right = 0;
};

/// `C12`.
std::string cell_name(std::int64_t row, std::size_t column);

}  // namespace pql
