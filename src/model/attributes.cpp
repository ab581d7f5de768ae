#include "model/attributes.h"

#include <fmt/format.h>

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

Points scaled(Points points, double factor) {
  for (Point& point : points) point.y *= factor;
  return points;
}

Points sum_of(const std::vector<Points>& terms) {
  Points sum = terms.empty() ? Points{{0, 0}} : terms.front();
  for (std::size_t i = 1; i < terms.size(); ++i) sum = combine_curves(sum, terms[i], std::plus<>());
  return sum;
}

/// Counts one more level of references for as long as it lives.
class Descent {
 public:
  explicit Descent(Context& context) : context_(context) {
    if (context.nesting >= 2 * most_references) fail("curves or attributes refer to each other in a cycle");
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

void AttributeGatherer::gather(Stratum& stratum, Matcher& matcher, bool with_values) {
  stratum_ = &stratum;
  with_values_ = with_values;
  features_.clear();
  products_.clear();
  runner_.forget_values();
  may_lack_labels_ = false;
  const auto add_matching = [&](const FieldValues& fields, std::optional<Attributes> Select::*part,
                                std::vector<std::string>& labels) {
    fields_ = &fields;
    is_product_ = part == &Select::products;
    const std::size_t skips = runner_.skips;
    const std::vector<const Select*> selects = matcher.matching(fields, part);
    may_lack_labels_ |= runner_.skips > skips;
    for (const Select* select : selects) {
      for (const AttributeRule* rule : *(select->*part)) add(*rule, 1, 0, labels);
    }
  };
  const auto evaluate_all = [&](const std::vector<Rule>& rules) {
    for (const Rule& rule : with_values ? std::span(rules) : std::span<const Rule>())
      runner_.evaluate(rule, stratum.fields);
  };
  add_matching(stratum.fields, &Select::features, stratum.features);
  for (const Retention* retention : stratum.retentions) {
    for (const AttributeRule* rule : retention->features) add(*rule, 1, 0, stratum.features);
  }
  for (const Succession* succession : stratum.successions) evaluate_all(succession->others);
  for (const StratumTreatment& treatment : stratum.treatments) evaluate_all(treatment.rule->others);
  for (StratumTreatment& treatment : stratum.treatments) {
    products_.clear();
    if (treatment.produced) add_matching(*treatment.produced, &Select::products, treatment.products);
  }
  stratum_ = nullptr;
  fields_ = nullptr;
}

const AttributeRule* AttributeGatherer::referred_to(const AttributeRule& rule, int depth) const {
  const auto find = [&](Datum id) {
    const auto& ids = rule.is_group ? model_.group_ids : model_.attribute_ids;
    const auto found = ids.find(text_of(id));
    if (found == ids.end()) fail_on_id(model_, rule.is_group ? Kind::group_id : Kind::attribute_id, text_of(id));
    if (depth > most_references) runner_.abandon(rule.reference.place, "attributes refer to each other in a cycle");
    return found->second;
  };
  return runner_.evaluate(rule.reference, *fields_, find).value_or(nullptr);
}

void AttributeGatherer::add(const AttributeRule& rule, double factor, int depth, std::vector<std::string>& labels) {
  if (rule.is_group) {
    if (with_values_) factor *= runner_.number(rule.factor, *fields_, 1).value_or(1);
    if (const AttributeRule* shared = referred_to(rule, depth)) add(*shared, factor, depth + 1, labels);
    for (const AttributeRule* member : rule.members) add(*member, factor, depth, labels);
    return;
  }
  const AttributeRule* named = &rule;
  for (int step = depth; named != nullptr && !named->label.is_given(); ++step) named = referred_to(*named, step);
  const std::optional<std::string> text = named != nullptr ? runner_.text(named->label, *fields_) : std::nullopt;
  std::optional<Points> points = with_values_ ? curve_of(rule, depth) : std::nullopt;
  may_lack_labels_ |= !text;
  if (!text) return;
  const auto [entry, is_new] =
      (is_product_ ? products_ : features_).try_emplace(filled_label(*text, is_product_, stratum().is_managed()));
  if (is_new) labels.push_back(entry->first);
  entry->second.is_known &= points.has_value();
  if (points) entry->second.terms.push_back(scaled(std::move(*points), factor));
}

std::optional<Points> AttributeGatherer::curve_of(const AttributeRule& rule, int depth) const {
  std::vector<std::optional<Points>> terms;
  if (rule.reference.is_given()) {
    const AttributeRule* shared = referred_to(rule, depth);
    terms.push_back(shared != nullptr ? curve_of(*shared, depth + 1) : std::nullopt);
  }
  for (const CurveRule& curve : rule.curves) {
    const std::optional<double> factor = runner_.number(curve.factor, *fields_, 1);
    const auto by_id = [&](Datum id) { return this->curve(text_of(id), runner_.context()); };
    std::optional<Points> points = curve.reference.is_given() ? runner_.evaluate(curve.reference, *fields_, by_id)
                                   : curve.points.empty()     ? Points{{0, 0}}
                                                              : curve.points;
    terms.push_back(points && factor ? std::optional(scaled(std::move(*points), *factor)) : std::nullopt);
  }
  for (const AttributeRule::Sampling& sampling : rule.expressions) terms.push_back(sample(sampling));
  runner_.evaluate(rule.future, *fields_);
  const std::optional<double> factor = runner_.number(rule.factor, *fields_, 1);
  std::vector<Points> known;
  for (std::optional<Points>& term : terms) {
    if (term) known.push_back(std::move(*term));
  }
  if (!factor || known.size() < terms.size()) return {};
  return scaled(known.size() == 1 ? std::move(known.front()) : sum_of(known), *factor);
}

std::optional<Points> AttributeGatherer::sample(const AttributeRule::Sampling& sampling) const {
  const Rule& statement = sampling.statement;
  Context& context = runner_.context();
  const bool outer_ignores = std::exchange(ignores_missing_, sampling.ignores_missing);
  const double outer_offset = context.offset;
  const bool is_sampled =
      statement.program && statement.program->type() != Type::curve() && uses_offset(*statement.program);
  Points points;
  bool is_known = true;
  for (int i = 0; is_known && (i == 0 || (is_sampled && sampling.from + i * sampling.by <= sampling.to)); ++i) {
    context.offset = sampling.from + i * sampling.by;
    const Arena::Mark mark = context.arena.mark();
    const std::optional<Datum> value = runner_.evaluate(statement, *fields_);
    is_known = value && !value->is_missing();
    if (is_known && value->tag() == Tag::curve) points.assign(value->curve().begin(), value->curve().end());
    if (is_known && value->tag() == Tag::number) points.push_back({context.offset, value->number()});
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
  return rule.factor.is_given() ? scaled(std::move(points), value_inside(rule.factor, context).number()) : points;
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
  const Descent descent(context);
  std::optional<Points> points = curve_of(*found->second, 0);
  if (!points) throw Unavailable{};
  return std::move(*points);
}

Points AttributeGatherer::attribute_with_label(std::string_view label) const {
  const std::string filled = filled_label(label, is_product_, stratum().is_managed());
  std::vector<std::string> known;
  for (const Labels* labels : {&products_, &features_}) {
    const auto found = labels->find(filled);
    if (found != labels->end() && !found->second.is_known) throw Unavailable{};
    if (found != labels->end()) return sum_of(found->second.terms);
  }
  if (ignores_missing_) return {{0, 0}};
  // It may be the label of an attribute that was skipped.
  if (may_lack_labels_ || model_.may_have_more_ids || model_.unread_rules) throw Unavailable{};
  for (const Labels* labels : {&products_, &features_}) {
    for (const auto& entry : *labels) known.push_back(entry.first);
  }
  std::ranges::sort(known);
  throw Error(ErrorKind::name, fmt::format("no attribute has the label {} so far", brief_literal(filled)),
              known.empty() ? "define it in an earlier attribute" : suggest_names(filled, known, "labels so far"));
}

Points AttributeGatherer::operable(Curve curve, std::optional<List> treatments) const {
  std::vector<std::pair<double, double>> windows;
  for (const StratumTreatment& treatment : stratum().treatments) {
    const auto is_named = [&](Datum label) { return label.string() == treatment.label; };
    if (treatment.least_age <= treatment.greatest_age && (!treatments || std::ranges::any_of(*treatments, is_named))) {
      windows.emplace_back(treatment.least_age, treatment.greatest_age);
    }
  }
  return within_ranges(curve, std::move(windows));
}

}  // namespace pql
