#pragma once

#include <unordered_map>

#include "model/strata.h"
#include "tree/model_access.h"

namespace pql {

/// What one attribute added to a label.
struct Term {
  const AttributeRule* rule = nullptr;
  /// Empty when they cannot be known.
  std::vector<Point> points;
  /// In words, with the factors: `the curve SB times 0.93 (NETDOWN)`.
  std::string source;
};

struct LabelledCurve {
  std::string label;
  /// Empty when they were not asked for, or cannot be known.
  std::vector<Point> points;
  /// The first attribute that gave it, and a second that was added to that.
  const AttributeRule* rule = nullptr;
  const AttributeRule* added = nullptr;
  AttributeRule::Output output = AttributeRule::Output::never;
  /// One of its attributes says `adjust="A"`.
  bool has_absolute_adjust = false;
  /// These two are set only if the gatherer `tells_all`.
  std::vector<Term> terms = {};
  bool is_unlisted = false;

  bool is_zero() const;
};

/// The labels that a stratum lists, in the order in which the model first gives them.
struct StratumCurves {
  /// What a treatment says to the scheduler alone.
  struct Conditions {
    bool is_eligible = true;
    std::vector<Point> renewal_curve;
  };

  std::vector<LabelledCurve> features;
  /// For each of its treatments.
  std::vector<std::vector<LabelledCurve>> products;
  std::vector<Conditions> conditions;
  /// An attribute or a select was skipped.
  bool may_lack_labels = false;
};

/// Gathers a stratum's features and products, and answers the functions that ask for curves meanwhile.
class AttributeGatherer final : public ModelAccess {
 public:
  AttributeGatherer(const Model& model, RuleRunner& runner) : model_(model), runner_(runner) {}

  /// Also sets the ages of the stratum's treatments, which may depend on its features. With `with_values`, the curves
  /// and every other expression are evaluated too. Operability is tried up to `last_age` at least.
  StratumCurves gather(Stratum& stratum, Matcher& matcher, bool with_values, double last_age);
  /// Whether it has given its curve to some stratum.
  bool was_used(const AttributeRule& rule) const { return rule.index < used_.size() && used_[rule.index]; }

  /// Keeps each label's terms, and the labels that a stratum does not list.
  bool tells_all = false;

  const TableTraits* traits_of(const LookupTable& table) const override;
  std::vector<std::string> curve_names() const override { return model_.curve_order; }
  std::vector<Point> curve(std::string_view id, Context& context) const override;
  std::vector<Point> attribute_with_id(std::string_view id, Context& context) const override;
  std::vector<Point> attribute_with_label(std::string_view label) const override;
  std::vector<Point> operable(Curve curve, std::optional<List> treatments) const override;

 private:
  using Points = std::vector<Point>;

  struct Labels {
    std::vector<LabelledCurve> curves;
    std::unordered_map<std::string, std::size_t> positions;
  };

  // In attributes.cpp: labels and their curves.
  StratumCurves::Conditions conditions_of(const Treatment& rule);
  void add_matching(Matcher& matcher, const FieldValues& fields, std::optional<Attributes> Select::*part);
  void add(const AttributeRule& rule, double factor, int depth);
  std::optional<Points> term_of(const AttributeRule& rule, double factor, int depth);
  void refuse_unless_finite(LabelledCurve& curve, const AttributeRule& rule);
  std::vector<LabelledCurve> take_listed(Labels& labels);
  const AttributeRule* referred_to(const AttributeRule& rule, int depth) const;
  std::optional<Points> curve_of(const AttributeRule& rule, int depth) const;
  std::optional<Points> sample(const AttributeRule::Sampling& sampling) const;
  Datum value_inside(const Rule& rule, Context& context) const;
  const Stratum& stratum() const;

  // In attribute_sources.cpp.
  std::string source_of(const AttributeRule& rule, int depth) const;
  std::string times(const Rule& factor) const;

  // In treatment_ages.cpp.
  void settle_ages(StratumTreatment& treatment);
  std::optional<AgeRanges> ages_of(const StratumTreatment& treatment) const;
  std::optional<AgeRanges> try_each_age(const Rule& operability, double first, double last, double greatest) const;

  const Model& model_;
  RuleRunner& runner_;
  const Stratum* stratum_ = nullptr;
  const FieldValues* fields_ = nullptr;
  bool with_values_ = false;
  bool is_product_ = false;
  double last_age_ = 0;
  Labels features_;
  Labels products_;
  /// The attributes that this stratum has taken, with those of groups.
  std::size_t taken_ = 0;
  /// An attribute of this stratum was skipped, so a label that is lacking may be its.
  bool may_lack_labels_ = false;

  mutable bool ignores_missing_ = false;
  mutable bool is_trying_ages_ = false;
  mutable std::vector<bool> used_;
  /// What `attributeid` is working out, and what it has given for the attribute at hand.
  mutable std::vector<const AttributeRule*> in_progress_;
  mutable std::map<const AttributeRule*, std::optional<Points>> by_id_;
  /// The ages that `operable()` has used so far, which later features must not change.
  mutable std::map<const StratumTreatment*, AgeRanges> ages_used_;
  /// For an operability that reads only fields: by the rule, the ages tried and the values of those fields.
  mutable std::map<std::tuple<const Rule*, double, double, double, std::string>, std::optional<AgeRanges>> known_ages_;
};

}  // namespace pql
