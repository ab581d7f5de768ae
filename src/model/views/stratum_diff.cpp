#include "model/views/stratum_diff.h"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "core/unicode.h"
#include "core/value_text.h"
#include "functions/curves.h"
#include "model/views/words.h"

namespace pql {
namespace {

/// Both are straight between their points, so they are furthest apart at a point of one.
std::optional<CurveGap> gap_between(Curve before, Curve after) {
  if (before.empty() || after.empty() || std::ranges::equal(before, after)) return {};
  double scale = 0;
  for (const Point point : before) scale = std::max(scale, std::abs(point.y));
  std::optional<CurveGap> widest;
  const auto consider = [&](CurveGap gap) {
    if ((!widest || gap.size() > widest->size()) && differ(gap.before, gap.after, scale)) widest = gap;
  };
  if (std::ranges::equal(before, after, {}, &Point::x, &Point::x)) {
    for (std::size_t i = 0; i < after.size(); ++i) consider({after[i].x, before[i].y, after[i].y});
    return widest;
  }
  for (const Point point : before) consider({point.x, point.y, curve_at(after, point.x)});
  for (const Point point : after) consider({point.x, curve_at(before, point.x), point.y});
  return widest;
}

/// Calls `visit(before, after)` with the positions of the items that have one key, or with nothing for one.
template <class Key, class Visit>
void for_each_match(std::array<std::vector<std::size_t>, 2> order, Key key, Visit visit) {
  for (std::size_t i = 0, j = 0; i < order[0].size() || j < order[1].size();) {
    const bool in_old = j == order[1].size() || (i < order[0].size() && key(0, order[0][i]) <= key(1, order[1][j]));
    const bool in_new = i == order[0].size() || (j < order[1].size() && key(1, order[1][j]) <= key(0, order[0][i]));
    visit(in_old ? std::optional(order[0][i]) : std::nullopt, in_new ? std::optional(order[1][j]) : std::nullopt);
    i += in_old ? 1 : 0;
    j += in_new ? 1 : 0;
  }
}

template <class Key>
std::vector<std::size_t> sorted_positions(std::size_t count, Key key) {
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, key);
  return order;
}

std::string number_text(const Known<double>& value) { return value ? fmt::format("{:.12g}", *value + 0.0) : "none"; }

std::string method_text(const LabelledCurve& curve) {
  return fmt::format("{}, {}, {}", curve.rule->series ? "a series" : "no series",
                     curve.rule->scale_method ? "not scaled by area" : "scaled by area",
                     curve.has_absolute_adjust ? "adjust A" : "adjust R");
}

class StratumDiff {
 public:
  StratumDiff(Sides sides, const Pairing& pairing, Pairing::Pair pair, Changes& changes)
      : sides_(sides),
        indexes_(pair),
        curves_{sides[0]->curves_of(pair[0]), sides[1]->curves_of(pair[1])},
        pairing_(pairing),
        changes_(changes) {}

  void compare() {
    compare_labels("feature", "", {&curves_[0].features, &curves_[1].features});
    compare_treatments();
    compare_successions();
  }

 private:
  const Stratum& stratum(std::size_t side) const { return sides_[side]->strata().all[indexes_[side]]; }

  void note_lone(Subject subject, bool is_new, const std::string& detail = {}) {
    subject.verb = is_new ? Verb::added : Verb::removed;
    changes_.add(subject, indexes_, detail);
  }

  /// Notes a change if `text(side)` differs.
  template <class Text>
  void compare_text(Subject subject, std::string_view aspect, Text text) {
    const std::string before = text(0);
    const std::string after = text(1);
    subject.aspect = aspect;
    if (before != after) changes_.add(subject, indexes_, fmt::format("now: {}; before: {}", after, before));
  }

  void compare_next(Subject subject, const std::array<Known<FieldValues>, 2>& next) {
    if (!next[0] || !next[1] || pairing_.key_of(0, *next[0]) == pairing_.key_of(1, *next[1])) return;
    compare_text(std::move(subject), "next stratum", [&](std::size_t side) {
      return next_stratum_text(sides_[side]->model(), stratum(side).fields, next[side].value_or(FieldValues()));
    });
  }

  void compare_labels(std::string_view kind, const std::string& treatment,
                      std::array<const std::vector<LabelledCurve>*, 2> labels) {
    const auto label = [&](std::size_t side, std::size_t i) { return std::string_view((*labels[side])[i].label); };
    const auto order = [&](std::size_t side) {
      return sorted_positions(labels[side]->size(), std::bind_front(label, side));
    };
    // Most often both models give the same labels in the same order, and they need no sorting.
    const bool are_alike = std::ranges::equal(*labels[0], *labels[1], {}, &LabelledCurve::label, &LabelledCurve::label);
    const auto compare = [&](std::optional<std::size_t> before, std::optional<std::size_t> after) {
      const auto subject = [&](std::string_view aspect) {
        return Subject{kind, Verb::changed, std::string(after ? label(1, *after) : label(0, before.value_or(0))),
                       aspect, treatment};
      };
      if (!before || !after) return note_lone(subject(""), after.has_value());
      const std::array curves{&(*labels[0])[*before], &(*labels[1])[*after]};
      if (const std::optional<CurveGap> gap = gap_between(curves[0]->curve(), curves[1]->curve()))
        changes_.add(subject("curve"), indexes_, "", gap);
      const auto is_usual = [](const LabelledCurve* curve) {
        return !curve->rule->series && !curve->rule->scale_method && !curve->has_absolute_adjust;
      };
      if (!std::ranges::all_of(curves, is_usual))
        compare_text(subject(""), "method", [&](std::size_t side) { return method_text(*curves[side]); });
    };
    if (!are_alike) return for_each_match({order(0), order(1)}, label, compare);
    for (std::size_t i = 0; i < labels[0]->size(); ++i) compare(i, i);
  }

  void compare_treatments() {
    const auto treatment = [&](std::size_t side, std::size_t i) -> const StratumTreatment& {
      return stratum(side).treatments[i];
    };
    const auto label = [&](std::size_t side, std::size_t i) { return std::string_view(treatment(side, i).label); };
    // A label may be repeated, with other ages or results.
    const auto order = [&](std::size_t side) {
      return sorted_positions(stratum(side).treatments.size(), [&](std::size_t i) {
        const StratumTreatment& each = treatment(side, i);
        return std::tuple(label(side, i), each.ages.maybe(), each.next ? pairing_.key_of(side, *each.next) : "",
                          each.offset.maybe(), each.retain.maybe());
      });
    };
    for_each_match({order(0), order(1)}, label,
                   [&](std::optional<std::size_t> before, std::optional<std::size_t> after) {
                     if (before && after) return compare_treatment({*before, *after});
                     const std::size_t side = after ? 1 : 0;
                     const StratumTreatment& lone = treatment(side, after.value_or(before.value_or(0)));
                     note_lone({"treatment", Verb::changed, lone.label}, side == 1,
                               treatment_text(sides_[side]->model(), stratum(side), lone));
                   });
  }

  std::string value_text(std::size_t side, const Rule& rule, std::string_view otherwise) {
    RuleRunner& runner = sides_[side]->runner();
    return runner.optionally([&] { return runner.evaluate(rule, stratum(side).fields, text_of); })
        .value_or(std::string(otherwise));
  }

  void compare_treatment(std::array<std::size_t, 2> positions) {
    const std::array both{&stratum(0).treatments[positions[0]], &stratum(1).treatments[positions[1]]};
    const std::array conditions{&curves_[0].conditions[positions[0]], &curves_[1].conditions[positions[1]]};
    const Subject subject{"treatment", Verb::changed, both[1]->label};
    if (both[0]->ages.maybe() != both[1]->ages.maybe())
      compare_text(subject, "ages", [&](std::size_t side) { return ages_text(both[side]->ages); });
    compare_text(subject, "age afterwards", [&](std::size_t side) { return age_after(*both[side]); });
    compare_text(subject, "retain", [&](std::size_t side) { return number_text(both[side]->retain); });
    compare_text(subject, "manual", [&](std::size_t side) { return string_literal(to_upper(both[side]->manual)); });
    compare_text(subject, "eligibility",
                 [&](std::size_t side) { return conditions[side]->is_eligible ? "true" : "false"; });
    compare_text(subject, "sequence", [&](std::size_t side) {
      return both[side]->package != nullptr ? value_text(side, both[side]->package->sequence, "none") : "none";
    });
    compare_next(subject, {both[0]->next, both[1]->next});
    compare_text(subject, "renewal curve",
                 [&](std::size_t side) { return conditions[side]->renewal_curve.empty() ? "none" : "one"; });
    if (const std::optional<CurveGap> gap = gap_between(conditions[0]->renewal_curve, conditions[1]->renewal_curve))
      changes_.add({subject.kind, Verb::changed, subject.name, "renewal curve"}, indexes_, "", gap);
    compare_labels("product", subject.name, {&curves_[0].products[positions[0]], &curves_[1].products[positions[1]]});
  }

  void compare_successions() {
    const Subject subject{"succession"};
    const std::array both{stratum(0).succession.value_or(StratumSuccession()),
                          stratum(1).succession.value_or(StratumSuccession())};
    const auto ages = [&](std::size_t side) {
      return fmt::format("breakup {}, renew {}", number_text(both[side].breakup), number_text(both[side].renew));
    };
    if (both[0].rule == nullptr && both[1].rule == nullptr) return;
    if (both[0].rule == nullptr || both[1].rule == nullptr)
      return note_lone(subject, both[1].rule != nullptr, ages(both[1].rule != nullptr ? 1 : 0));
    compare_text(subject, "ages", ages);
    compare_text(subject, "initialagelimit", [&](std::size_t side) {
      return both[side].initial_age_limit.value_or(0) < 0 ? "none"
                                                          : number_text(both[side].initial_age_limit.value_or(NAN));
    });
    compare_next(subject, {both[0].next, both[1].next});
  }

  Sides sides_;
  Pairing::Pair indexes_;
  std::array<StratumCurves, 2> curves_;
  const Pairing& pairing_;
  Changes& changes_;
};

}  // namespace

bool differ(double before, double after, double scale) {
  if (std::isnan(before) || std::isnan(after)) return std::isnan(before) != std::isnan(after);
  return std::abs(after - before) > 1e-12 * std::max({std::abs(before), std::abs(after), scale});
}

void compare_strata(Sides sides, const Pairing& pairing, Pairing::Pair pair, Changes& changes) {
  StratumDiff(sides, pairing, pair, changes).compare();
}

std::string treatment_text(const CompiledModel& model, const Stratum& stratum, const StratumTreatment& treatment) {
  return fmt::format("{}; {}; leads to {}", ages_text(treatment.ages), age_after(treatment),
                     next_stratum_text(model, stratum.fields, treatment.next.value_or(stratum.fields)));
}

}  // namespace pql
