#include "functions/descriptor.h"

#include "functions/lists.h"

namespace pql {
namespace {

bool fits(const Overload& overload, const Nodes& arguments, bool decide_columns) {
  return std::ranges::equal(arguments, overload.parameters, [&](const Node* argument, Type parameter) {
    const bool may_change = argument->typing == Typing::undecided || argument->typing == Typing::yes_no;
    if (may_change && !decide_columns) return parameter == argument->type;
    return Builder::converts(*argument, parameter);
  });
}

}  // namespace

const Node* CallSite::argument(std::size_t i, Type type) const {
  if (!Builder::converts(*arguments[i], type)) throw Mismatch{};
  return build.convert(arguments[i], type);
}

const Node* CallSite::list_argument(std::size_t i) const {
  return type(i).is_list() ? arguments[i] : split_at_commas(build, argument(i, Type::string()));
}

std::optional<std::string_view> CallSite::constant_text(std::size_t i) const {
  const Node* text = argument(i, Type::string());
  if (!text->is_constant() || text->value.is_missing()) return {};
  return text->value.string();
}

Nodes CallSite::unified(Nodes nodes) const {
  const std::optional<Type> common = Builder::common_type(nodes);
  if (!common) throw Mismatch{};
  for (const Node*& node : nodes) node = build.convert(node, *common);
  return nodes;
}

const Node* CallSite::call_overload(const std::vector<Overload>& overloads) const {
  // A column without values, or of Y and N, stays a string if any overload can take it so.
  for (const bool decide_columns : {false, true}) {
    for (const Overload& overload : overloads) {
      if (!fits(overload, arguments, decide_columns)) continue;
      Nodes converted;
      for (std::size_t i = 0; i < arguments.size(); ++i) converted.push_back(argument(i, overload.parameters[i]));
      Prepared prepared = overload.prepare != nullptr ? overload.prepare(converted) : Prepared{};
      return build.call(overload.operation, overload.result, std::move(converted), std::move(prepared));
    }
  }
  throw Mismatch{};
}

}  // namespace pql
