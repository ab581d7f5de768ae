#pragma once

#include "model/views/changes.h"
#include "model/views/pairing.h"

namespace pql {

/// Whether two numbers differ by more than adding in another order can explain. `scale` is the size of their like.
bool differ(double before, double after, double scale = 0);

/// Adds what differs between two strata that are paired: their labels, treatments and successions.
void compare_strata(Sides sides, const Pairing& pairing, Pairing::Pair pair, Changes& changes);

/// When a treatment is possible, and what it does.
std::string treatment_text(const CompiledModel& model, const Stratum& stratum, const StratumTreatment& treatment);

}  // namespace pql
