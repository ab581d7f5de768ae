#include "model/load/model_curves.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "eval/row_evaluator.h"
#include "model/checks/value_checks.h"
#include "model/eval/rule_runner.h"

namespace pql {

std::vector<Point> scaled(std::vector<Point> points, double factor) {
  if (factor == 1) return points;
  for (Point& point : points) point.y *= factor;
  return points;
}

Descent::Descent(Context& context, const void* target) : context_(context) {
  constexpr std::size_t max_depth = 100;
  // References that each lead to two more would otherwise never end.
  constexpr std::size_t max_lookups = 5'000'000;
  if (context.references.size() >= max_depth)
    throw Problem(
        "limit-reached",
        fmt::format("this passes the limit of {} curves or attributes that refer each to the next", max_depth),
        "refer to the last of them directly");
  if (++context.curve_lookups > max_lookups)
    throw Error(ErrorKind::limit, fmt::format("this passes the limit of {} references to curves", max_lookups));
  context.references.push_back(target);
}

const TableTraits* ModelCurves::traits_of(const LookupTable& table) const {
  const auto found = model_.table_traits.find(&table);
  return found != model_.table_traits.end() ? &found->second : nullptr;
}

std::vector<std::string> ModelCurves::curve_names() const { return model_.curve_order; }

void ModelCurves::fail_without_stratum() {
  fail("this needs a stratum's attributes or treatments, which are not known at this point",
       "use it in a feature or a product");
}

void ModelCurves::fail_on_id(ModelReference::Kind kind, std::string_view id) const {
  if (model_.more_ids) throw Unknown{*model_.more_ids};
  throw unknown_id(kind, id, wants_hint(count_ids(model_, kind)) ? suggest_names(id, ids_of(model_, kind), "ids") : "");
}

Datum ModelCurves::value_inside(const Rule& rule, Context& context) const {
  if (const std::optional<Datum> constant = constant_of(rule)) return *constant;
  if (const auto why = rule.unknown ? rule.unknown : model_.first_unknown(rule.program->columns)) throw Unknown{*why};
  return evaluate_row(*rule.program, rule.program->columns.empty() ? List() : fields(), context);
}

std::vector<Point> ModelCurves::curve(std::string_view id, Context& context) const {
  const auto found = model_.curves.find(id);
  if (found == model_.curves.end()) fail_on_id(ModelReference::Kind::curve_id, id);
  const CurveRule& rule = found->second;
  if (contains(context.references, &rule))
    throw Problem("reference-cycle", "curves or attributes refer to each other in a cycle")
        .of_kind(ErrorKind::evaluation);
  const Descent descent(context, &rule);
  std::vector<Point> points =
      rule.reference.is_given() ? curve(text_of(value_inside(rule.reference, context)), context) : rule.points;
  if (points.empty()) points = {{0, 0}};
  if (!rule.factor.is_given()) return points;
  return scaled(std::move(points), required(value_inside(rule.factor, context)).number());
}

std::vector<Point> ModelCurves::attribute_with_id(std::string_view id, Context& /*context*/) const {
  if (!model_.attribute_ids.contains(id)) fail_on_id(ModelReference::Kind::attribute_id, id);
  fail_without_stratum();
}

}  // namespace pql
