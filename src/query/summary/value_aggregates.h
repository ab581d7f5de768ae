// The summaries that need every value, and not just a running result.
//
// Packed, such an aggregate is its finished result, as `pack_key_value` writes it, or a missing value if it has none.
#pragma once

#include "query/summary/aggregates.h"

namespace pql {

std::unique_ptr<Aggregate> make_median();
std::unique_ptr<Aggregate> make_distinct();

/// The median of values whose middle two are these. They are one value if the count is odd.
double median_of(double lower, double upper);

}  // namespace pql
