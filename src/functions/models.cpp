// The functions that need a ForestModel.
#include "functions/models.h"

#include <fmt/format.h>

#include "functions/library.h"
#include "functions/overload.h"
#include "tree/model_access.h"

namespace pql {
namespace {

const ModelAccess& model_of(const CallSite& site) {
  const ModelAccess* model = site.build.scope().model;
  if (model != nullptr) return *model;
  throw Problem("not-available", fmt::format("{} works only inside a model", site.function.names),
                command("model check") + " reads one");
}

const ModelAccess& model_of(const Call& call) {
  return call.context.stratum != nullptr ? *call.context.stratum : *call.state<const ModelAccess*>();
}

Datum keep(const Call& call, const std::vector<Point>& points) {
  return native::Form<std::vector<Point>>::put(call, points);
}

Datum curve_with_id(const Call& call) {
  return keep(call, model_of(call).curve(call.arguments[0].string(), call.context));
}
Datum attribute_with_id(const Call& call) {
  return keep(call, model_of(call).attribute_with_id(call.arguments[0].string(), call.context));
}
Datum attribute_with_label(const Call& call) {
  return keep(call, model_of(call).attribute_with_label(call.arguments[0].string()));
}

Datum operable(const Call& call) {
  const std::optional<List> treatments =
      call.arguments.size() > 1 ? std::optional(call.arguments[1].list()) : std::nullopt;
  return keep(call, model_of(call).operable(call.arguments[0].curve(), treatments));
}

const Node* ask_model(const CallSite& site, Datum (*scalar)(const Call&), Nodes arguments) {
  return site.build.call({.scalar = scalar, .varies = true}, Type::curve(), std::move(arguments),
                         {std::make_shared<const ModelAccess*>(&model_of(site))});
}

template <Datum (*Scalar)(const Call&)>
const Node* check_by_name(const CallSite& site) {
  return ask_model(site, Scalar, {site.argument(0, Type::string())});
}

const Node* check_operable(const CallSite& site) {
  Nodes arguments{site.argument(0, Type::curve())};
  if (site.arguments.size() > 1) arguments.push_back(site.list_argument(1));
  if (arguments.size() > 1 && arguments[1]->type.element() != Type::string()) throw Mismatch{};
  return ask_model(site, operable, std::move(arguments));
}

const Node* check_curve_names(const CallSite& site) {
  const std::vector<std::string> names = model_of(site).curve_names();
  const std::vector<Datum> list(names.begin(), names.end());
  return site.build.constant(Datum(List(list)), Type::list(Type::string()));
}

void collect_references(const Node& node, std::vector<ModelReference>& found) {
  using enum ModelReference::Kind;
  for (const auto& [scalar, kind] :
       {std::pair(&curve_with_id, curve_id), {attribute_with_id, attribute_id}, {attribute_with_label, label}}) {
    if (node.operation.scalar == scalar && node.arguments[0]->value.tag() == Tag::string) {
      found.push_back({kind, std::string(node.arguments[0]->value.string()), node.span});
    }
  }
  for (const Node* argument : node.arguments) collect_references(*argument, found);
}

}  // namespace

bool asks_for_curves(const Program& program) {
  return std::ranges::any_of(program.nodes,
                             [](const Node& node) { return node.operation.varies && node.type == Type::curve(); });
}

std::vector<ModelReference> model_references(const Program& program) {
  std::vector<ModelReference> found;
  collect_references(*program.root, found);
  return found;
}

Family model_functions() {
  std::vector<Function> functions{
      {.names = "curveid",
       .usage = "curveid(id)",
       .marks = "D",
       .summary = "Inside a model, the curve with that id.",
       .examples = {{"curveid('yield.' + au)"}},
       .arity = {1, 1},
       .check = check_by_name<curve_with_id>},
      {.names = "curvenames",
       .usage = "curvenames()",
       .marks = "D",
       .summary = "Inside a model, the ids of the curves defined so far.",
       .examples = {{"filter(curvenames(), 'yield\\..*')"}},
       .check = check_curve_names},
      {.names = "attribute",
       .usage = "attribute(label)",
       .marks = "D",
       .summary = "Inside a model, the curve that this label has gathered so far for the stratum. `%f` and `%m` are "
                  "filled in.",
       .examples = {{"attribute('feature.Yield.%m')"}},
       .arity = {1, 1},
       .check = check_by_name<attribute_with_label>},
      {.names = "attributeid",
       .usage = "attributeid(id)",
       .marks = "D",
       .summary = "Inside a model, the curve of the attribute with that id.",
       .examples = {{"attributeid('yield')"}},
       .arity = {1, 1},
       .check = check_by_name<attribute_with_id>},
      {.names = "operable",
       .usage = "operable(c [, treatments])",
       .marks = "D",
       .summary =
           "Inside a model, `c` at the ages when a treatment, or one of those listed, is possible, and 0 elsewhere.",
       .examples = {{"operable(attribute('feature.Yield.%m'), 'CC')"}},
       .arity = {1, 2},
       .check = check_operable},
  };
  return {"Models", std::move(functions)};
}

}  // namespace pql
