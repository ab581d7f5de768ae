// The fragments one by one, as `blocks`, `build` and the views need them.
#pragma once

#include <vector>

#include "core/datum.h"

namespace pql {

struct Stand {
  Datum block;
  /// NaN when it is missing.
  double age = 0;
  double area = 0;
  /// Its line or record.
  std::int64_t place = 0;
  /// Fragments with equal fields have one.
  std::size_t start = 0;
};

/// By number, with any text that is no number after that.
std::tuple<bool, double, std::string_view> block_order(const Stand& stand);
inline bool is_same_block(const Stand& a, const Stand& b) { return block_order(a) == block_order(b); }

/// The fragments of a block keep their order.
std::vector<const Stand*> sorted_by_block(std::span<const Stand> stands);

/// The age at which each counts. Those of one block and start have their mean age, weighted by area, where the ages are
/// within `tolerance`.
std::vector<double> mean_ages(std::span<const Stand> stands, double tolerance);

}  // namespace pql
