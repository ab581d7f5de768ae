// What the listings share, whether they are printed or exported.
#pragma once

#include "model/model_run.h"

namespace pql {

std::string labels_json(const std::vector<LabelledCurve>& curves);
std::string treatments_json(const Model& model, const Stratum& stratum, const StratumCurves& curves);

/// A retained part with features of its own may have the same fields as another stratum.
bool has_twins(const std::deque<Stratum>& strata);
/// 0 for a stratum that is no such part.
std::size_t retention_number(const Stratum& stratum);

/// Calls `visit(stand, stratum, area)` for each part of each fragment.
template <class Visit>
void for_each_part(ModelRun& run, Visit visit) {
  run.stands().average_close_ages(run.model().age_tolerance);
  for (const Stand& stand : run.stands().all) {
    for (const Part part : stand.parts) visit(stand, run.strata().all[part.stratum], part.share * stand.area);
  }
}

/// Calls `visit(stratum, treatment, curve)` for each label. A feature's treatment is empty.
template <class Visit>
void for_each_curve(ModelRun& run, Visit visit) {
  for (std::size_t i = 0; i < run.strata().all.size(); ++i) {
    const Stratum& stratum = run.strata().all[i];
    const StratumCurves curves = run.curves_of(i);
    for (const LabelledCurve& feature : curves.features) visit(stratum, std::string_view(), feature);
    for (std::size_t treatment = 0; treatment < curves.products.size(); ++treatment) {
      for (const LabelledCurve& product : curves.products[treatment])
        visit(stratum, stratum.treatments[treatment].label, product);
    }
  }
}

}  // namespace pql
