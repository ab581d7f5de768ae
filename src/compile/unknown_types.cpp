#include "compile/unknown_types.h"

#include "compile/name_errors.h"
#include "core/text.h"
#include "core/unicode.h"
#include "functions/library.h"

namespace pql {
namespace {

bool is_unknown(const Node* node) { return node->typing == Typing::unknown; }

/// Some are a letter away from one of ours, and Patchworks may well have them.
constexpr std::string_view java_math[] = {"asin", "acos", "atan2", "sinh",  "cosh",  "tanh",
                                          "rint", "cbrt", "log2",  "log1p", "expm1", "sign"};

}  // namespace

const std::vector<Type>& cell_types() {
  static const std::vector<Type> types{Type::string(), Type::integer(), Type::number(), Type::boolean()};
  return types;
}

const std::vector<Type>& common_types() {
  static const std::vector<Type> types{Type::string(),
                                       Type::integer(),
                                       Type::number(),
                                       Type::boolean(),
                                       Type::curve(),
                                       Type::list(Type::string()),
                                       Type::list(Type::integer()),
                                       Type::list(Type::number()),
                                       Type::list(Type::curve())};
  return types;
}

std::vector<Type> possible_types(const Node& node) {
  return is_unknown(&node) ? *static_cast<const std::vector<Type>*>(node.prepared[0].get()) : std::vector{node.type};
}

const Node* UnknownTypes::check_variable(const CallSite& site) {
  const Datum name = site.arguments[0]->value;
  if (name.tag() != Tag::string) return nullptr;
  if (site.arguments.size() > 1 && is_unknown(site.arguments[1]))
    variables_.try_emplace(std::string(name.string()), site.arguments[1]);
  const auto found = variables_.find(name.string());
  return found == variables_.end() ? nullptr : site.build.unknown(possible_types(*found->second), site.arguments);
}

const Node* UnknownTypes::check(CallSite site, const std::function<const Node*(const CallSite&)>& check_typed) {
  if (site.function.names == "setVar" || site.function.names == "getVar") {
    if (const Node* variable = check_variable(site)) return variable;
  }
  const Nodes operands = site.arguments;
  if (std::ranges::none_of(operands, is_unknown)) return nullptr;
  constexpr std::size_t most_trials = 1000;
  std::size_t trials = 1;
  for (const Node* operand : operands) trials = std::min(trials * possible_types(*operand).size(), most_trials);
  if (trials == most_trials) return site.build.unknown(common_types(), operands);

  const auto choose_types = [&](std::size_t trial) {
    for (std::size_t i = 0; i < operands.size(); ++i) {
      const std::vector<Type> types = possible_types(*operands[i]);
      if (is_unknown(operands[i])) site.arguments[i] = site.build.unknown({types[trial % types.size()]}, {operands[i]});
      trial /= types.size();
    }
  };
  std::vector<Type> results;
  const Node* last = nullptr;
  const auto may_be_text = [](const Node* operand) { return contains(possible_types(*operand), Type::string()); };
  if (site.function.names == "+" && operands.size() == 2 && std::ranges::any_of(operands, may_be_text))
    results.push_back(Type::string());
  for (std::size_t trial = 0; trial < trials; ++trial) {
    choose_types(trial);
    const Builder::Silence silence(site.build);
    try {
      last = check_typed(site);
      if (!contains(results, last->type)) results.push_back(last->type);
    } catch (const Mismatch&) {
      continue;
    } catch (const Error& error) {
      if (error.kind != ErrorKind::type) throw;
    }
  }
  if (results.empty()) {
    choose_types(0);
    return check_typed(site);  // for its error
  }
  return results.size() == 1 && last != nullptr ? last : site.build.unknown(results, operands);
}

bool is_near_miss(std::string_view name, const Scope& scope) {
  if (name.size() < 3 || name.size() > 40 || contains(java_math, to_lower(name))) return false;
  const std::size_t tolerance = name.size() < 8 ? 1 : 2;
  return std::ranges::any_of(function_names(scope),
                             [&](const std::string& known) { return spelling_distance(name, known) <= tolerance; });
}

}  // namespace pql
