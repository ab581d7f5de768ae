#include "model/checks/examiner.h"

namespace pql {

Examiner::Examiner(const Strata& strata, Depth depth, Heartbeat heartbeat)
    : strata_(strata),
      with_values_(depth == Depth::values),
      heartbeat_(std::move(heartbeat)),
      found_{strata.problems},
      gatherer_(strata.model, found_.problems),
      checks_(strata, gatherer_.runner()),
      slips_(strata),
      is_examined_(strata.all.size()) {}

void Examiner::look_at(const std::vector<LabelledCurve>& curves) {
  for (const LabelledCurve& curve : curves) {
    if (!curve.points) found_.problems.note_needed({curve.rule->place, curve.points.why()});
    if (found_.first_added == nullptr) found_.first_added = curve.added;
  }
}

StratumCurves Examiner::curves_of(std::size_t stratum) {
  heartbeat_();
  StratumCurves curves = gatherer_.gather(strata_, stratum, with_values_);
  if (is_examined_[stratum] || !with_values_) return curves;
  is_examined_[stratum] = true;
  look_at(curves.features);
  for (const std::vector<LabelledCurve>& products : curves.products) look_at(products);
  checks_.look_at(strata_.all[stratum], curves);
  slips_.look_at(stratum, curves);
  return curves;
}

void Examiner::check_whole() {
  Problems& problems = found_.problems;
  checks_.check_renewals();
  // Without the fragments' areas and ages, it is not known which strata there are.
  const bool lacks_input = model().area.rule.unknown || problems.has_error_at(model().age.rule.place);
  if (!strata_.may_be_incomplete && !lacks_input) checks_.warn_of_gaps();
  SlipReporter reporter(strata_, problems);
  slips_.report(reporter, problems.source_map);
  warn_of_near_values(strata_, reporter, problems);
}

Examination Examiner::finish() && {
  found_.problems.attempt([&] {
    for (std::size_t i = 0; i < is_examined_.size(); ++i) {
      if (!is_examined_[i]) curves_of(i);
    }
    if (with_values_) check_whole();
  });
  found_.is_used = gatherer_.used();
  return std::move(found_);
}

}  // namespace pql
