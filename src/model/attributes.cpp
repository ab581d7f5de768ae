#include "model/attributes.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "core/text.h"
#include "core/value_text.h"
#include "eval/row_evaluator.h"
#include "functions/curves.h"
#include "model/value_checks.h"

namespace pql {
namespace {

using Points = std::vector<Point>;
using Kind = ModelReference::Kind;

/// References deeper than this are taken to form a cycle.
constexpr int most_references = 32;
/// References that each lead to two more would otherwise never end.
constexpr std::size_t most_attributes = 1'000'000;
constexpr std::size_t most_curve_lookups = 5'000'000;

Points scaled(Points points, double factor) {
  for (Point& point : points) point.y *= factor;
  return points;
}

Points sum_of(Curve a, Curve b) { return combine_curves(a, b, std::plus<>()); }

/// Counts one more level of references for as long as it lives.
class Descent {
 public:
  explicit Descent(Context& context) : context_(context) {
    if (context.nesting >= 2 * most_references)
      throw Problem("reference-cycle", "curves or attributes refer to each other in a cycle")
          .of_kind(ErrorKind::evaluation);
    if (++context.curve_lookups > most_curve_lookups)
      throw Error(ErrorKind::limit,
                  fmt::format("this passes the limit of {} references to curves", most_curve_lookups));
    ++context.nesting;
  }
  Descent(const Descent&) = delete;
  Descent& operator=(const Descent&) = delete;
  ~Descent() { --context_.nesting; }

 private:
  Context& context_;
};

[[noreturn]] void fail_on_id(const Model& model, Kind kind, std::string_view id) {
  if (model.may_have_more_ids) throw Unavailable{};
  throw unknown_id(model, kind, id);
}

bool uses_offset(const Program& program) {
  return std::ranges::any_of(program.nodes,
                             [](const Node& node) { return node.operation.varies && node.type != Type::curve(); });
}

}  // namespace

bool LabelledCurve::is_zero() const {
  return !points.empty() && std::ranges::all_of(points, [](Point point) { return point.y == 0; });
}

StratumCurves AttributeGatherer::gather(Stratum& stratum, Matcher& matcher, bool with_values, double last_age) {
  stratum_ = &stratum;
  with_values_ = with_values;
  last_age_ = last_age;
  taken_ = 0;
  ages_used_.clear();
  may_lack_labels_ = false;
  used_.resize(model_.attributes.size());
  runner_.forget_values();
  StratumCurves found;
  add_matching(matcher, stratum.fields, &Select::features);
  if (stratum.retention != nullptr) {
    for (const AttributeRule* rule : stratum.retention->features) add(*rule, 1, 0);
  }
  for (StratumTreatment& treatment : stratum.treatments) {
    settle_ages(treatment);
    if (with_values) found.conditions.push_back(conditions_of(*treatment.rule));
  }
  for (const StratumTreatment& treatment : stratum.treatments) {
    if (treatment.produced) add_matching(matcher, *treatment.produced, &Select::products);
    may_lack_labels_ |= !treatment.produced;
    found.products.push_back(take_listed(products_));
  }
  found.features = take_listed(features_);
  found.may_lack_labels = may_lack_labels_;
  stratum_ = nullptr;
  fields_ = nullptr;
  return found;
}

StratumCurves::Conditions AttributeGatherer::conditions_of(const Treatment& rule) {
  const auto points_of = [&](Datum value) {
    if (value.tag() == Tag::string) return curve(value.string(), runner_.context());
    return value.is_missing() ? Points() : Points(value.curve().begin(), value.curve().end());
  };
  return runner_.optionally([&] {
    return StratumCurves::Conditions{
        runner_.evaluate(rule.eligibility, stratum().fields).value_or(Datum(true)).is_true(),
        runner_.evaluate(rule.renewal_curve, stratum().fields, points_of).value_or(Points())};
  });
}

void AttributeGatherer::add_matching(Matcher& matcher, const FieldValues& fields,
                                     std::optional<Attributes> Select::*part) {
  fields_ = &fields;
  is_product_ = part == &Select::products;
  const std::size_t skips = runner_.skips;
  const std::vector<const Select*> selects = matcher.matching(fields, part);
  may_lack_labels_ |= runner_.skips > skips;
  for (const Select* select : selects) {
    for (const AttributeRule* rule : *(select->*part)) add(*rule, 1, 0);
  }
}

std::vector<LabelledCurve> AttributeGatherer::take_listed(Labels& labels) {
  using enum AttributeRule::Output;
  std::vector<LabelledCurve> curves = std::exchange(labels.curves, {});
  labels.positions.clear();
  for (LabelledCurve& curve : curves) {
    if (curve.output == if_not_zero && curve.points.empty()) runner_.note_skipped(curve.rule->place);
    curve.is_unlisted = curve.output == never || (curve.output == if_not_zero && curve.is_zero());
  }
  if (!tells_all) std::erase_if(curves, std::mem_fn(&LabelledCurve::is_unlisted));
  return curves;
}

const AttributeRule* AttributeGatherer::referred_to(const AttributeRule& rule, int depth) const {
  const auto find = [&](Datum id) {
    const auto& ids = rule.is_group ? model_.group_ids : model_.attribute_ids;
    const auto found = ids.find(text_of(id));
    if (found == ids.end()) fail_on_id(model_, rule.is_group ? Kind::group_id : Kind::attribute_id, text_of(id));
    if (depth > most_references)
      runner_.abandon(rule.reference.place, Problem("reference-cycle", "attributes refer to each other in a cycle"));
    return found->second;
  };
  return runner_.evaluate(rule.reference, *fields_, find).value_or(nullptr);
}

// A `factor` of NaN is one that cannot be known.
void AttributeGatherer::add(const AttributeRule& rule, double factor, int depth) {
  if (++taken_ > most_attributes) {
    runner_.abandon(rule.place, Problem("limit-reached",
                                        fmt::format("a stratum passes the limit of {} attributes", most_attributes),
                                        "look for groups that refer to each other many times over"));
  }
  by_id_.clear();
  if (rule.is_group) {
    used_[rule.index] = true;
    if (with_values_)
      factor *= runner_.optionally([&] { return runner_.number(rule.factor, *fields_, 1); }).value_or(NAN);
    if (const AttributeRule* shared = referred_to(rule, depth)) add(*shared, factor, depth + 1);
    for (const AttributeRule* member : rule.members) add(*member, factor, depth);
    return;
  }
  const AttributeRule* named = &rule;
  std::optional<AttributeRule::Output> output = rule.output;
  bool has_absolute_adjust = rule.absolute_adjust.has_value();
  for (int step = depth; named != nullptr && !named->label.is_given(); ++step) {
    named = referred_to(*named, step);
    if (!output && named != nullptr) output = named->output;
    has_absolute_adjust |= named != nullptr && named->absolute_adjust;
  }
  const std::optional<std::string> text = named != nullptr ? runner_.text(named->label, *fields_) : std::nullopt;
  std::optional<Points> points =
      with_values_ ? runner_.optionally([&] { return term_of(rule, factor, depth); }) : std::nullopt;
  may_lack_labels_ |= !text;
  if (!text) return;
  Labels& labels = is_product_ ? products_ : features_;
  const auto [entry, is_new] =
      labels.positions.try_emplace(filled_label(*text, is_product_, stratum().is_managed()), labels.curves.size());
  if (is_new) labels.curves.push_back({entry->first, {}, &rule});
  LabelledCurve& curve = labels.curves[entry->second];
  curve.output = std::max(curve.output, output.value_or(AttributeRule::Output::always));
  curve.has_absolute_adjust |= has_absolute_adjust;
  if (tells_all) {
    const std::string of_groups = factor == 1 ? "" : fmt::format(", times {:.6g} from its groups", factor);
    curve.terms.push_back({&rule, points.value_or(Points()), source_of(rule, depth) + of_groups});
  }
  if (is_new) {
    curve.points = std::move(points).value_or(Points());
  } else {
    curve.points = points && !curve.points.empty() ? sum_of(curve.points, *points) : Points();
    if (curve.added == nullptr) curve.added = &rule;
  }
  refuse_unless_finite(curve, rule);
}

std::optional<Points> AttributeGatherer::term_of(const AttributeRule& rule, double factor, int depth) {
  std::optional<Points> points = curve_of(rule, depth);
  if (!points || std::isnan(factor)) return {};
  return scaled(std::move(*points), factor);
}

void AttributeGatherer::refuse_unless_finite(LabelledCurve& curve, const AttributeRule& rule) {
  const auto found = std::ranges::find_if(curve.points, [](Point point) { return !std::isfinite(point.y); });
  if (found == curve.points.end()) return;
  runner_.report(rule.place,
                 Problem("evaluation-failed",
                         fmt::format("the curve of {} is not finite: it is {} at age {}", curve.label,
                                     text_of(Datum(found->y)), found->x),
                         "look for a division by 0, and guard it with if()")
                     .with("label", curve.label),
                 *fields_);
  curve.points.clear();
}

std::optional<Points> AttributeGatherer::curve_of(const AttributeRule& rule, int depth) const {
  used_[rule.index] = true;
  Points sum;
  bool is_known = true;
  const auto add_term = [&](std::optional<Points> term, std::optional<double> factor) {
    is_known &= term && factor;
    if (!term || !factor || term->empty()) return;
    Points points = scaled(std::move(*term), *factor);
    sum = sum.empty() ? std::move(points) : sum_of(sum, points);
  };
  if (rule.reference.is_given()) {
    const AttributeRule* shared = referred_to(rule, depth);
    add_term(shared != nullptr ? curve_of(*shared, depth + 1) : std::nullopt, 1);
  }
  for (const CurveRule& curve : rule.curves) {
    const std::optional<double> factor = runner_.number(curve.factor, *fields_, 1);
    const auto by_id = [&](Datum id) { return this->curve(text_of(id), runner_.context()); };
    add_term(curve.reference.is_given() ? runner_.evaluate(curve.reference, *fields_, by_id) : curve.points, factor);
  }
  for (const AttributeRule::Sampling& sampling : rule.expressions) add_term(sample(sampling), 1);
  runner_.evaluate(rule.future, *fields_);
  const std::optional<double> factor = runner_.number(rule.factor, *fields_, 1);
  if (!factor || !is_known) return {};
  return scaled(sum.empty() ? Points{{0, 0}} : std::move(sum), *factor);
}

std::optional<Points> AttributeGatherer::sample(const AttributeRule::Sampling& sampling) const {
  const Rule& statement = sampling.statement;
  Context& context = runner_.context();
  const bool outer_ignores = std::exchange(ignores_missing_, sampling.ignores_missing);
  const double outer_offset = context.offset;
  const bool is_sampled =
      statement.program && statement.program->type() != Type::curve() && uses_offset(*statement.program);
  // The margin keeps the last point of a step such as 0.1.
  const double last_sample = (sampling.to - sampling.from) / sampling.by + 1e-9;
  Points points;
  bool is_known = true;
  for (int i = 0; is_known && (i == 0 || (is_sampled && i <= last_sample)); ++i) {
    context.offset = sampling.from + i * sampling.by;
    const Arena::Mark mark = context.arena.mark();
    const std::optional<Datum> value = runner_.evaluate(statement, *fields_, required);
    is_known = value.has_value();
    if (value && value->tag() == Tag::curve) points.assign(value->curve().begin(), value->curve().end());
    if (value && value->tag() == Tag::number) points.push_back({context.offset, value->number()});
    context.arena.release(mark);
  }
  context.offset = outer_offset;
  ignores_missing_ = outer_ignores;
  return is_known ? std::optional(std::move(points)) : std::nullopt;
}

// These may be asked from several threads while the fragments are read, when there is no stratum.

Datum AttributeGatherer::value_inside(const Rule& rule, Context& context) const {
  if (const std::optional<Datum> constant = constant_of(rule)) return *constant;
  const auto has_value = [&](std::size_t field) { return model_.fields[field].has_value; };
  if (rule.is_unusable || !std::ranges::all_of(rule.program->columns, has_value)) throw Unavailable{};
  if (!rule.program->columns.empty()) stratum();
  return evaluate_row(*rule.program, fields_ != nullptr ? List(*fields_) : List(), context);
}

Points AttributeGatherer::curve(std::string_view id, Context& context) const {
  const auto found = model_.curves.find(id);
  if (found == model_.curves.end()) fail_on_id(model_, Kind::curve_id, id);
  const CurveRule& rule = found->second;
  const Descent descent(context);
  Points points =
      rule.reference.is_given() ? curve(text_of(value_inside(rule.reference, context)), context) : rule.points;
  if (points.empty()) points = {{0, 0}};
  if (!rule.factor.is_given()) return points;
  return scaled(std::move(points), required(value_inside(rule.factor, context)).number());
}

const Stratum& AttributeGatherer::stratum() const {
  if (stratum_ == nullptr)
    fail("this needs a stratum's attributes or treatments, which are not known at this point",
         "use it in a feature or a product");
  return *stratum_;
}

Points AttributeGatherer::attribute_with_id(std::string_view id, Context& context) const {
  const auto found = model_.attribute_ids.find(id);
  if (found == model_.attribute_ids.end()) fail_on_id(model_, Kind::attribute_id, id);
  stratum();
  const AttributeRule* const rule = found->second;
  if (contains(in_progress_, rule)) {
    runner_.abandon(
        rule->place,
        Problem("reference-cycle",
                fmt::format("attributes refer to each other in a cycle: {} needs its own curve", brief_literal(id))));
  }
  // A sampled expression asks at every age, and so may the one that it asks for.
  if (!by_id_.contains(rule)) {
    const Descent descent(context);
    in_progress_.push_back(rule);
    std::optional<Points> points = curve_of(*rule, 0);
    in_progress_.pop_back();
    by_id_[rule] = std::move(points);
  }
  const std::optional<Points>& points = by_id_[rule];
  if (!points) throw Unavailable{};
  return *points;
}

const TableTraits* AttributeGatherer::traits_of(const LookupTable& table) const {
  const auto found = model_.table_traits.find(&table);
  return found != model_.table_traits.end() ? &found->second : nullptr;
}

Points AttributeGatherer::attribute_with_label(std::string_view label) const {
  const std::string filled = filled_label(label, is_product_, stratum().is_managed());
  std::vector<std::string> known;
  for (const Labels* labels : {&products_, &features_}) {
    const auto found = labels->positions.find(filled);
    if (found == labels->positions.end()) continue;
    const Points& points = labels->curves[found->second].points;
    if (points.empty()) throw Unavailable{};
    return points;
  }
  if (ignores_missing_) return {{0, 0}};
  // It may be the label of an attribute that was skipped.
  if (may_lack_labels_ || model_.may_have_more_ids || model_.unread_rules) throw Unavailable{};
  for (const Labels* labels : {&products_, &features_}) {
    for (const LabelledCurve& curve : labels->curves) known.push_back(curve.label);
  }
  std::ranges::sort(known);
  throw Problem("unknown-reference", fmt::format("no attribute has the label {} so far", brief_literal(filled)),
                known.empty() ? "define it in an earlier attribute" : suggest_names(filled, known, "labels so far"))
      .with("label", filled);
}

}  // namespace pql
