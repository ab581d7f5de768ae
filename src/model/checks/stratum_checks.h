// The mistakes that show only once a stratum's treatments and curves are known, or all the strata are.
#pragma once

#include <set>

#include "model/eval/attributes.h"

namespace pql {

class StratumChecks {
 public:
  StratumChecks(const Strata& strata, RuleRunner& runner)
      : model_(strata.model), strata_(strata), runner_(runner), problems_(runner.problems()) {}

  void look_at(const Stratum& stratum, const StratumCurves& curves);
  /// Reports a `renew` at or above its `breakup`.
  void check_renewals();
  /// The warnings that rest on having looked at every stratum.
  void warn_of_gaps();

 private:
  struct Lack {
    void add(const Stratum& stratum);

    std::vector<const Stratum*> strata;
    double area = 0;
  };

  void look_at_treatment(const Stratum& stratum, const StratumTreatment& treatment);
  void check_sequence(const Stratum& stratum, const StratumTreatment& package);
  void look_at_labels(const Stratum& stratum, const std::vector<LabelledCurve>& curves);
  void report_renewal(const Succession& rule, double breakup, double renew, bool is_reached, const Stratum* stratum);
  void warn_of(const Lack& lack, std::string_view code, std::string_view what, std::string_view element);
  /// Unless every case is wanted, only for the first stratum that shows this code at this place.
  void advise_once(SourceLocation place, const Stratum& stratum, Diagnostic warning);
  bool is_first(SourceLocation place, std::string_view code) { return advised_.emplace(place, code).second; }

  const CompiledModel& model_;
  const Strata& strata_;
  RuleRunner& runner_;
  Problems& problems_;
  std::set<std::pair<SourceLocation, std::string>> advised_;
  /// Each label that is listed, with its first attribute for as long as it has been 0 everywhere.
  std::unordered_map<std::string, const AttributeRule*> zero_labels_;
  Lack no_track_;
  Lack no_succession_;
  Lack no_features_;
};

}  // namespace pql
