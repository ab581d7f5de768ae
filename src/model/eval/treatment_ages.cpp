// The ages at which a treatment is possible: those from its minage to its maxage at which its operability is true.
#include <cmath>
#include <utility>

#include "functions/curves.h"
#include "functions/models.h"
#include "model/eval/attributes.h"

namespace pql {

std::vector<Known<AgeRanges>> AttributeGatherer::find_ages(const Stratum& stratum, double last_age) {
  const auto reads_curves = [](const StratumTreatment& treatment) {
    return treatment.rule->operability.program && asks_for_curves(*treatment.rule->operability.program);
  };
  return runner_.optionally([&] {
    start(stratum, false, last_age);
    if (std::ranges::any_of(stratum.treatments, reads_curves)) add_features();
    std::vector<Known<AgeRanges>> ages;
    for (const StratumTreatment& treatment : stratum.treatments) {
      by_id_.clear();
      ages.push_back(ages_of(treatment));
    }
    take_listed(features_);
    runner_.context().stratum = nullptr;
    return ages;
  });
}

void AttributeGatherer::check_ages_used(const StratumTreatment& treatment) {
  by_id_.clear();
  const auto used = ages_used_.find(&treatment);
  if (used == ages_used_.end() || !treatment.ages || used->second == *treatment.ages) return;
  runner_.report(
      treatment.rule->operability.place,
      Problem("evaluation-failed", "operable() has used this before the features that it reads were complete",
              "move the attribute that calls operable() after those"),
      stratum().fields);
}

Known<AgeRanges> AttributeGatherer::ages_of(const StratumTreatment& treatment) const {
  const double first = std::ceil(std::max(treatment.min_age, 0.0));
  const double greatest = std::floor(treatment.max_age);
  const Rule& operability = treatment.rule->operability;
  if (first > greatest || std::isinf(first)) return AgeRanges();
  if (!operability.is_given()) return AgeRanges{{first, greatest}};
  // Trying all ages to the default maxage of 10,000 would take ten times as long, for ages that no stand reaches.
  const std::optional<StratumSuccession>& succession = stratum().succession;
  const double reached = std::max({1000.0, last_age_, succession ? succession->breakup.value_or(0) : 0});
  const double last = std::clamp(std::floor(std::min(reached, age_bound)), first, greatest);
  if (!operability.program || asks_for_curves(*operability.program))
    return try_each_age(operability, first, last, greatest);
  const auto [entry, is_new] = known_ages_.try_emplace(
      {&operability, first, last, greatest, key_of(stratum().fields, operability.program->columns)});
  if (is_new) entry->second = try_each_age(operability, first, last, greatest);
  return entry->second;
}

/// A range that is still open at `last` runs on to `greatest`.
Known<AgeRanges> AttributeGatherer::try_each_age(const Rule& operability, double first, double last,
                                                 double greatest) const {
  Context& context = runner_.context();
  const double outer_offset = context.offset;
  is_trying_ages_ = true;
  Known<AgeRanges> ranges = AgeRanges();
  for (int i = 0; ranges && i <= last - first; ++i) {
    const double age = context.offset = first + i;
    const Arena::Mark mark = context.arena.mark();
    const Known<Datum> is_operable = runner_.evaluate(operability, stratum().fields, required);
    context.arena.release(mark);
    if (!is_operable) {
      ranges = is_operable.why();
    } else if (is_operable->is_true()) {
      if (ranges->empty() || ranges->back().second != age - 1) ranges->emplace_back(age, age);
      ranges->back().second = age == last ? greatest : age;
    }
  }
  is_trying_ages_ = false;
  context.offset = outer_offset;
  return ranges;
}

std::vector<Point> AttributeGatherer::operable(Curve curve, std::optional<List> treatments) const {
  if (is_trying_ages_) fail("an operability cannot use operable(), which depends on it");
  AgeRanges all;
  for (const StratumTreatment& treatment : stratum().treatments) {
    const auto is_named = [&](Datum label) { return label.string() == treatment.label; };
    if (treatments && std::ranges::none_of(*treatments, is_named)) continue;
    // While the features are gathered, an operability sees those so far.
    const Known<AgeRanges> ages = is_product_ ? treatment.ages : ages_of(treatment);
    if (!ages) throw ages.why();
    if (!is_product_) ages_used_.try_emplace(&treatment, *ages);
    all.insert(all.end(), ages->begin(), ages->end());
  }
  return within_ranges(curve, std::move(all));
}

}  // namespace pql
