// The fragments, as `blocks` and `build` need them once their strata are known.
#pragma once

#include "model/fragments.h"
#include "model/strata.h"

namespace pql {

struct Stand {
  Datum block;
  /// NaN when it is missing.
  double age = 0;
  double area = 0;
  /// Its line or record.
  std::int64_t place = 0;
  /// Fragments with equal fields share one list.
  std::span<const Part> parts;
};

class Stands {
 public:
  void add(const Fragment& fragment, double age, std::span<const Part> parts);
  /// Gives fragments of one block and stratum their mean age, weighted by area, where the ages are within `tolerance`.
  void average_close_ages(double tolerance);
  /// By number, with any text that is no number after that. The fragments of a block keep their order.
  void sort_by_block();

  /// In the order of the fragments, until they are sorted.
  std::vector<Stand> all;

 private:
  Arena texts_;
};

bool is_same_block(const Stand& a, const Stand& b);

}  // namespace pql
