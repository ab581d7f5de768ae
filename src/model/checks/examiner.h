// The last stage: a look at the curves of every stratum. They are not kept, since those of all may not fit in memory.
#pragma once

#include "model/checks/slips.h"
#include "model/checks/stratum_checks.h"

namespace pql {

struct Examination {
  Problems problems;
  /// For each attribute, whether it has given its curve to some stratum.
  std::vector<bool> is_used = {};
  /// The first attribute that was added to a listed label that already had a curve.
  const AttributeRule* first_added = nullptr;
};

/// A view that shows every stratum takes the curves from one of these, so that they are worked out only once.
class Examiner {
 public:
  enum class Depth {
    /// Only which labels there are.
    labels,
    /// Every expression, and all the checks.
    values
  };

  Examiner(const Strata& strata, Depth depth, Heartbeat heartbeat);

  const Strata& strata() const { return strata_; }
  const CompiledModel& model() const { return strata_.model; }
  RuleRunner& runner() { return gatherer_.runner(); }

  /// They are checked the first time.
  StratumCurves curves_of(std::size_t stratum);
  /// Looks at the strata that nobody has asked for, and then at all together.
  Examination finish() &&;

 private:
  void look_at(const std::vector<LabelledCurve>& curves);
  void check_whole();

  const Strata& strata_;
  bool with_values_;
  Heartbeat heartbeat_;
  Examination found_;
  AttributeGatherer gatherer_;
  StratumChecks checks_;
  CurveSlips slips_;
  std::vector<bool> is_examined_;
};

}  // namespace pql
