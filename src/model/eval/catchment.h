#pragma once

#include "model/eval/strata.h"

namespace pql {

/// Finds the area that starts in some strata, or from which treatments and successions lead there, whatever the ages.
class Catchment {
 public:
  explicit Catchment(const std::deque<Stratum>& strata);

  double area_of(std::span<const std::size_t> strata);

 private:
  void find_components(const std::vector<std::vector<std::size_t>>& targets);

  const std::deque<Stratum>& strata_;
  std::vector<std::vector<std::size_t>> sources_;
  /// For each stratum, one that stands for all that lead both to it and from it. Those have one catchment.
  std::vector<std::size_t> components_;
  std::map<std::vector<std::size_t>, double> known_;
  std::vector<std::size_t> visit_of_;
};

}  // namespace pql
