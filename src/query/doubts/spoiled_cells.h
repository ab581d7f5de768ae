// Notices what a spreadsheet has made of ids and classes, and classes whose order as text is not that of their numbers.
#pragma once

#include <functional>
#include <map>

#include "table/source.h"

namespace pql {

/// The first cell of each kind in one column. A location is 0 while there is none.
struct SpoiledCells {
  using LocationOf = std::function<RowLocation(std::size_t row)>;

  /// For all the cells of a window, as they were read.
  void look_at_keys(const Vector& cells, std::size_t count, const LocationOf& location_of);
  void look_at_ordered(const Vector& texts, Selection rows, const LocationOf& location_of);
  void add(const SpoiledCells& later);
  /// For a column whose cells are matched with each other.
  std::vector<Diagnostic> warnings(const Source& source, const std::string& column) const;
  /// For a column of which the least or the greatest is taken.
  std::optional<Diagnostic> order_warning(const Source& source, const std::string& column) const;

  /// `2.47065E+14`.
  Witness rounded_id;
  /// `20-Jan`.
  Witness date;
  /// `80-99` and `100-119`, by the digits of their first numbers.
  std::map<std::size_t, Witness> classes;
};

}  // namespace pql
