#pragma once

#include <functional>
#include <span>

#include "query/plan.h"

namespace pql {

struct CollectedRow {
  /// One for each of the columns asked for; valid only during the visit.
  List values;
  std::int64_t position;
  std::int64_t place;
};

/// Visits the rows that pass the plan's filters, in order and one at a time, until `visit` returns false.
void for_each_passing_row(const Plan& plan, std::span<const std::size_t> columns,
                          const std::function<bool(const CollectedRow&)>& visit);

}  // namespace pql
