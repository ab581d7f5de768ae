#include "compile/host_functions.h"

#include <fmt/format.h>

#include "core/access.h"
#include "core/text.h"
#include "core/unicode.h"

namespace pql {
namespace {

bool is_named(const HostFunction& function, std::string_view name) {
  return fold_case(function.name) == fold_case(name);
}

/// The host's own details stay, so that it can tell which of its failures this is.
Error failure_of(const HostFunction& function, const Error& cause) {
  Error error =
      Problem("evaluation-failed", fmt::format("{} failed: {}", function.name, cause.message), hint_of(cause));
  error.details = cause.details;
  error.details["function"] = function.name;
  return error;
}

Datum run_host_function(const Call& call) {
  const HostFunction& function = *call.state<const HostFunction*>();
  std::vector<Value> arguments;
  for (std::size_t i = 0; i < call.arguments.size(); ++i)
    arguments.push_back(Access::value(call.arguments[i], function.parameters[i]));
  try {
    const Value result = function.call(arguments);
    return copy_into(call.context.arena, conform(result, function.result, "its result"));
  } catch (const Error& error) {
    throw failure_of(function, error);
  } catch (const std::exception& error) {
    throw failure_of(function, Error(ErrorKind::evaluation, error.what()));
  }
}

std::string signature(std::string_view name, const std::vector<Type>& types) {
  std::vector<std::string> names;
  names.reserve(types.size());
  for (const Type type : types) names.push_back(type.name());
  return fmt::format("{}({})", name, joined(names, ", "));
}

}  // namespace

bool is_host_function(std::string_view name, const Options& options) {
  return std::ranges::any_of(options.functions, [&](const HostFunction& function) { return is_named(function, name); });
}

const Node* call_host_function(std::string_view name, std::span<const Operand> operands, Builder& build) {
  std::vector<Type> given;
  for (const Operand& operand : operands) given.push_back(operand.node->type);
  const auto converts = [](const Operand& operand, Type type) { return Builder::converts(*operand.node, type); };
  const HostFunction* chosen = nullptr;
  std::vector<std::string> signatures;
  for (const HostFunction& function : build.options().functions) {
    if (!is_named(function, name)) continue;
    signatures.push_back(signature(function.name, function.parameters));
    const bool is_better = chosen == nullptr || (function.parameters == given && chosen->parameters != given);
    if (is_better && std::ranges::equal(operands, function.parameters, converts)) chosen = &function;
  }
  if (chosen == nullptr)
    throw Error(ErrorKind::type, "there is no " + signature(name, given), "there is " + listed(signatures, "and"));
  Nodes arguments;
  for (std::size_t i = 0; i < operands.size(); ++i)
    arguments.push_back(build.convert(operands[i].node, chosen->parameters[i]));
  return build.call({run_host_function}, chosen->result, std::move(arguments),
                    {std::make_shared<const HostFunction*>(chosen)});
}

}  // namespace pql
