#pragma once

#include "model/eval/attributes.h"

namespace pql {

/// Works out again the curves of a model in which no error was found. Each thread has its own.
class CurveReplay {
 public:
  explicit CurveReplay(const Strata& strata)
      : strata_(strata), problems_(strata.problems), gatherer_(strata.model, problems_) {}

  /// Throws if one fails after all, as a host's function may.
  StratumCurves curves_of(std::size_t stratum, bool with_values = true) {
    StratumCurves curves;
    problems_.attempt([&] { curves = gatherer_.gather(strata_, stratum, with_values); });
    if (problems_.has_faults()) throw ModelError(ModelReport{Problems(problems_).finish()});
    return curves;
  }

 private:
  const Strata& strata_;
  Problems problems_;
  AttributeGatherer gatherer_;
};

}  // namespace pql
