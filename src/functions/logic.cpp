// The operators that join conditions and sequences. Each is checked once for a whole chain.
#include "functions/library.h"
#include "functions/overload.h"

namespace pql {
namespace {

template <Node::Kind Kind>
const Node* check_logic(const CallSite& site) {
  Nodes conditions;
  for (std::size_t i = 0; i < site.arguments.size(); ++i) conditions.push_back(site.argument(i, Type::boolean()));
  return site.build.logic(Kind, std::move(conditions));
}

}  // namespace

Family logic_operators() {
  std::vector<Function> functions{
      {.names = "not",
       .usage = "not a",
       .marks = "D",
       .summary = "The opposite. It binds tighter than a comparison, so write `not (AGE > 5)`.",
       .examples = {{"not (1 > 2)", "true"}},
       .overloads = {overload([](bool a) { return !a; }, Kernel::logical_not)}},
      {.names = "and",
       .usage = "a and b",
       .marks = "D",
       .summary =
           "True if both are. False if either is, even when the other is missing; `b` is skipped when `a` is false.",
       .examples = {{"1 < 2 and 2 < 3", "true"}, {"false and 1 / 0 = 1", "false"}},
       .arity = {2, Arity::any},
       .check = check_logic<Node::Kind::all>},
      {.names = "or",
       .usage = "a or b",
       .marks = "D",
       .summary = "True if either is, even when the other is missing; `b` is skipped when `a` is true.",
       .examples = {{"int('x') > 1 or true", "true"}},
       .arity = {2, Arity::any},
       .check = check_logic<Node::Kind::any>},
      {.names = ";",
       .usage = "a; b",
       .marks = "D",
       .summary = "Evaluates each part in turn and gives the last. Earlier parts act through `setVar`.",
       .examples = {{"setVar('x', 4); getVar('x') + 1", "5"}},
       .arity = {2, Arity::any},
       .check = [](const CallSite& site) { return site.build.sequence(site.arguments); }},
  };
  return {"Logic", std::move(functions)};
}

}  // namespace pql
