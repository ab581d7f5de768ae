// Which successions happen within the horizon.
//
// A stand that enters a stratum at some age and year grows until a treatment or the breakup takes it into another. The
// search follows each stand by its quickest ways, earliest first. It drops a stand if an earlier one, as young or
// younger when it entered that stratum, will have grown to the same age by the same year.
#pragma once

#include "model/eval/strata.h"

namespace pql {

/// For each stratum, whether a stand can reach its breakup age there.
std::vector<bool> breakups_within(double horizon, const std::deque<Stratum>& strata);

}  // namespace pql
