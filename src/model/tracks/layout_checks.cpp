#include "model/tracks/layout_checks.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"
#include "model/ageing.h"
#include "model/csv_lines.h"
#include "model/value_checks.h"

namespace pql {
namespace {

class Refusals {
 public:
  explicit Refusals(ModelRun& run) : run_(run), model_(run.model()), strata_(run.strata().all) {}

  void look_at_blocks() {
    const std::vector<Stand>& stands = run_.stands().all;
    const auto twice = std::ranges::adjacent_find(stands, is_same_block);
    const auto lacking = std::ranges::find_if(stands, [](const Stand& stand) {
      return stand.block.is_missing() || std::isnan(stand.age) || plain_text(stand.block).empty();
    });
    if (lacking != stands.end()) {
      refuse((std::isnan(lacking->age) ? model_.age : model_.block).rule.place, "a fragment with no block or no age",
             ", as at " + run_.describe_fragment(lacking->place), "fill it in, or leave it out with exclude");
    } else if (twice != stands.end()) {
      refuse(model_.block.rule.place, "a block of several fragments",
             fmt::format(", such as {}, at {} and {}", plain_text(twice->block), run_.describe_fragment(twice->place),
                         run_.describe_fragment(twice[1].place)),
             "give each fragment a block of its own");
    }
  }

  void look_at_attributes() {
    for (const AttributeRule& rule : model_.attributes) {
      if (!run_.gatherer().was_used(rule)) continue;
      if (is_ever_other_than(0, rule.future)) refuse(rule.future.place, "future");
      if (rule.series) refuse(*rule.series, "method=\"series\"");
      if (rule.scale_method) refuse(*rule.scale_method, "a scalemethod other than A");
    }
  }

  void look_at_track(const Track& track, bool reaches_breakup) {
    const Stratum& stratum = strata_[track.stratum];
    if (stratum.succession) look_at_succession(stratum, *stratum.succession, reaches_breakup);
    for (const StratumTreatment& treatment : stratum.treatments) look_at_treatment(treatment);
    const StratumTreatment* previous = nullptr;
    for (const TrackTreatment& each : track.treatments) {
      const StratumTreatment& treatment = stratum.treatments[each.index];
      const Rule& label = treatment.rule->label;
      if (each.ages.size() > 1) refuse_for(stratum, treatment.rule->operability.place, "operability in several ranges");
      if (previous != nullptr && previous->label == treatment.label)
        refuse_for(stratum, label.place, "a treatment that is repeated", "narrow one of the selects");
      if (!treatment.next_stratum) {
        refuse_for(stratum, label.place, "a treatment that leads beyond maxrotation",
                   "raise maxrotation, or end the chain with a select that the last stratum does not match");
      }
      previous = &treatment;
    }
  }

 private:
  void look_at_succession(const Stratum& stratum, const StratumSuccession& succession, bool is_reached) {
    const Succession& rule = *succession.rule;
    if (!rule.breakup.is_given()) return refuse(rule.place, "a succession with no breakup");
    if (!succession.breakup) run_.runner().note_skipped(rule.breakup.place);
    if (std::isnan(succession.initial_age_limit)) run_.runner().note_skipped(rule.initial_age_limit.place);
    if (is_reached || !(succession.breakup.value_or(1) >= 1 && succession.breakup.value_or(1) < INFINITY)) {
      refuse_for(stratum, rule.place, "a succession that a stand reaches within the horizon",
                 "a breakup that no stand lives to see, such as breakup=\"9999\", can be built");
    }
  }

  void look_at_treatment(const StratumTreatment& treatment) {
    const Treatment& rule = *treatment.rule;
    if (treatment.package != nullptr) return refuse(treatment.package->label.place, "a package");
    if (!treatment.manual.empty() && !same_word(treatment.manual, "false"))
      refuse(rule.manual.place, "a manual treatment");
    if (rule.eligibility.is_given()) refuse(rule.eligibility.place, "eligibility");
    if (rule.renewal_curve.is_given()) refuse(rule.renewal_curve.place, "a renewalcurve");
    if (!treatment.ages) run_.runner().note_skipped(rule.operability.place);
    if (!treatment.offset) run_.runner().note_skipped(rule.offset.place);
    if (!treatment.retain) run_.runner().note_skipped(rule.retain.place);
    for (const auto& [years, from] : {std::pair(treatment.offset, &rule.offset), {treatment.retain, &rule.retain}}) {
      if (years && !(std::abs(*years) < age_bound && *years == std::floor(*years)))
        refuse(from->place, "an offset or a retain that is no whole number of years", "", "int() or round() makes one");
    }
  }

  void refuse_for(const Stratum& stratum, Place place, std::string_view what, std::string hint = {}) {
    if (!refused_.contains(what))
      refuse(place, what, ", as in the stratum " + run_.runner().describe(stratum.fields), std::move(hint));
  }

  /// Only the first use of each is reported, since a generated model may have thousands.
  void refuse(Place place, std::string_view what, std::string_view example = {}, std::string hint = {}) {
    if (!refused_.insert(what).second) return;
    run_.problems().error(
        place, Problem("cannot-build",
                       fmt::format("pql cannot build tracks with {}{}: no public output of the Matrix Builder shows "
                                   "how that is written",
                                   what, example),
                       hint.empty() ? "build this model with Patchworks; pql's other model commands handle it"
                                    : std::move(hint))
                   .with("feature", what));
  }

  ModelRun& run_;
  const Model& model_;
  const std::deque<Stratum>& strata_;
  std::set<std::string_view> refused_;
};

/// Each thing, with the first place where the model uses it.
class Unconfirmed {
 public:
  void add(std::string_view what, Place place) {
    const auto found = std::ranges::find(uses_, what, &Use::second);
    if (found == uses_.end())
      uses_.emplace_back(place, what);
    else if (place < found->first)
      found->first = place;
  }

  void look_at_attribute(const AttributeRule& rule) {
    if (is_ever_other_than(1, rule.factor)) add("factor", rule.factor.place);
    for (const CurveRule& curve : rule.curves) look_at_curve(curve);
    for (const AttributeRule::Sampling& sampling : rule.expressions) add("expression curves", sampling.statement.place);
    if (rule.curves.size() + rule.expressions.size() > 1) add("labels that add up", rule.place);
    if (rule.output && rule.output != AttributeRule::Output::always) add("output", rule.place);
    if (rule.absolute_adjust) add("an attribute's adjust", *rule.absolute_adjust);
  }

  void look_at_curve(const CurveRule& curve) {
    if (is_ever_other_than(1, curve.factor)) add("factor", curve.factor.place);
  }

  void look_at_track(const Track& track, const Stratum& stratum) {
    if (stratum.succession && stratum.succession->initial_age_limit >= 0)
      add("initialagelimit", stratum.succession->rule->initial_age_limit.place);
    for (std::size_t i = 0; i < stratum.treatments.size(); ++i) {
      const Treatment& rule = *stratum.treatments[i].rule;
      if (stratum.treatments[i].offset != 0) add("offset", rule.offset.place);
      if (stratum.treatments[i].least_age != std::floor(stratum.treatments[i].least_age) ||
          stratum.treatments[i].greatest_age != std::floor(stratum.treatments[i].greatest_age))
        add("a minage or a maxage with a fraction", rule.label.place);
      if (rule.operability.is_given()) add("operability", rule.operability.place);
      if (stratum.retention != nullptr) add("treatments of a retained part", rule.label.place);
      if (std::ranges::count(track.treatments, i, &TrackTreatment::index) == 0)
        add("leaving out a treatment that no age of its track allows", rule.label.place);
    }
  }

  void report(Problems& problems) {
    if (uses_.empty()) return;
    std::ranges::sort(uses_);
    std::vector<std::string> names;
    for (const auto& [place, what] : uses_) names.emplace_back(what);
    problems.warn(
        uses_[0].first,
        Problem("unconfirmed-tracks",
                "the tracks rest on what is documented, but unconfirmed by any public output of the Matrix Builder: " +
                    listed(names, "and"),
                "compare them with its output before you schedule from them"));
  }

 private:
  using Use = std::pair<Place, std::string_view>;
  std::vector<Use> uses_;
};

}  // namespace

void refuse_unknown_layouts(ModelRun& run, const Tracks& tracks) {
  const Model& model = run.model();
  Refusals refusals(run);
  refusals.look_at_blocks();
  refusals.look_at_attributes();
  const std::vector<bool> reaches_breakup = breakups_within(model.horizon.value_or(0), run.strata().all);
  for (const Track& track : tracks.all) refusals.look_at_track(track, reaches_breakup[track.stratum]);
}

void note_unconfirmed(ModelRun& run, const Tracks& tracks) {
  const Model& model = run.model();
  Unconfirmed unconfirmed;
  if (model.takes_first_match) unconfirmed.add("match=\"solo\"", model.place);
  if (run.first_added() != nullptr) unconfirmed.add("labels that add up", run.first_added()->place);
  for (const AttributeRule& rule : model.attributes) {
    if (run.gatherer().was_used(rule)) unconfirmed.look_at_attribute(rule);
  }
  for (const auto& [id, curve] : model.curves) unconfirmed.look_at_curve(curve);
  if (model.scaled_curve_table) unconfirmed.add("factor", *model.scaled_curve_table);
  for (const Track& track : tracks.all) unconfirmed.look_at_track(track, run.strata().all[track.stratum]);
  const std::vector<Stand>& stands = run.stands().all;
  if (!stands.empty() && !parse_whole(plain_text(stands.back().block)))
    unconfirmed.add("the order of blocks that are no numbers", model.block.rule.place);
  const auto has_odd_parts = [](const Stand& stand) {
    return stand.parts.size() > 2 || (stand.parts.size() == 2 && stand.parts[0].stratum == stand.parts[1].stratum);
  };
  if (std::ranges::any_of(stands, has_odd_parts))
    unconfirmed.add("a block with several retentions, or with two parts on one track", model.block.rule.place);
  unconfirmed.report(run.problems());
}

}  // namespace pql
