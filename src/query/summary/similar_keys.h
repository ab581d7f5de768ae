// Notices groups such as `SB`, `sb` and `SB.`, of which the rare ones are probably slips.
#pragma once

#include "query/summary/summary_plan.h"

namespace pql {

/// After a pass over so many `rows`. The table is read again only if some keys are that much alike.
void warn_of_similar_keys(OpenTable& table, const SummaryPlan& plan, const Groups& groups, std::uint64_t rows);

}  // namespace pql
