#pragma once

#include <unordered_map>

#include "model/strata.h"
#include "tree/model_access.h"

namespace pql {

/// Gathers a stratum's features and products, and answers the functions that ask for curves meanwhile.
class AttributeGatherer final : public ModelAccess {
 public:
  AttributeGatherer(const Model& model, RuleRunner& runner) : model_(model), runner_(runner) {}

  /// Fills in the labels. With `with_values`, the curves and every other expression are evaluated too.
  void gather(Stratum& stratum, Matcher& matcher, bool with_values);

  std::vector<std::string> curve_names() const override { return model_.curve_order; }
  std::vector<Point> curve(std::string_view id, Context& context) const override;
  std::vector<Point> attribute_with_id(std::string_view id, Context& context) const override;
  std::vector<Point> attribute_with_label(std::string_view label) const override;
  std::vector<Point> operable(Curve curve, std::optional<List> treatments) const override;

 private:
  using Points = std::vector<Point>;

  struct Gathered {
    /// Their sum is the label's curve.
    std::vector<Points> terms;
    bool is_known = true;
  };
  using Labels = std::unordered_map<std::string, Gathered>;

  void add(const AttributeRule& rule, double factor, int depth, std::vector<std::string>& labels);
  const AttributeRule* referred_to(const AttributeRule& rule, int depth) const;
  std::optional<Points> curve_of(const AttributeRule& rule, int depth) const;
  std::optional<Points> sample(const AttributeRule::Sampling& sampling) const;
  Datum value_inside(const Rule& rule, Context& context) const;
  const Stratum& stratum() const;

  const Model& model_;
  RuleRunner& runner_;
  const Stratum* stratum_ = nullptr;
  const FieldValues* fields_ = nullptr;
  bool with_values_ = false;
  bool is_product_ = false;
  Labels features_;
  Labels products_;
  mutable bool ignores_missing_ = false;
  /// An attribute of this stratum was skipped, so a label that is lacking may be its.
  bool may_lack_labels_ = false;
};

}  // namespace pql
