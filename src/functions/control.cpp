// The functions that steer evaluation.
#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "functions/library.h"

namespace pql {
namespace {

const Node* check_if(const CallSite& site) {
  const Node* condition = site.argument(0, Type::boolean());
  const Nodes branches{site.arguments[1], site.arguments[2]};
  if (!Builder::common_type(branches)) {
    throw Error(ErrorKind::type,
                fmt::format("the branches of if must have one type, but are {} and {}", with_article(site.type(1)),
                            with_article(site.type(2))),
                "convert one of them with string(), int() or number()");
  }
  const Nodes values = site.unified(branches);
  return site.build.choice({condition, values[0], values[1]});
}

const Node* check_case(const CallSite& site) {
  const std::size_t count = site.arguments.size();
  if (count % 2 == 0) {
    throw Error(ErrorKind::type, "case needs a default after its pairs of a condition and a value",
                "end it with the value for all other rows, as in case(AGE lt 40, 'young', 'other')");
  }
  Nodes values{site.arguments.back()};
  for (std::size_t i = 1; i < count; i += 2) {
    const Node* const value = site.arguments[i];
    if (!Builder::common_type({values.back(), value}) || !Builder::common_type({values[0], value})) {
      const Node* const other = Builder::common_type({values[0], value}) ? values.back() : values[0];
      throw Error(ErrorKind::type,
                  fmt::format("the values of case must have one type, but {} is {} and another is {}",
                              site.compiler.argument_text(i), with_article(value->type), with_article(other->type)),
                  "convert one of them with string(), int() or number()");
    }
    values.push_back(value);
  }
  values = site.unified(values);
  Nodes arguments;
  for (std::size_t i = 0; i + 1 < count; i += 2) {
    if (!Builder::converts(*site.arguments[i], Type::boolean())) {
      throw Error(ErrorKind::type,
                  fmt::format("a condition of case must be a boolean, but {} is {}", site.compiler.argument_text(i),
                              with_article(site.type(i))),
                  "write case(condition, value, condition, value, default)");
    }
    arguments.push_back(site.argument(i, Type::boolean()));
    arguments.push_back(values[i / 2 + 1]);
  }
  arguments.push_back(values[0]);
  return site.build.choice(arguments);
}

std::string_view variable_name(const CallSite& site) {
  const std::optional<std::string_view> name = site.constant_text(0);
  if (!name) {
    throw Error(ErrorKind::type, "the name of a variable must be a constant string",
                fmt::format("write it in quotes: {}", string_literal(site.compiler.argument_text(0))));
  }
  return *name;
}

const Node* check_set_variable(const CallSite& site) {
  const auto [entry, is_new] = site.build.named_variables.try_emplace(std::string(variable_name(site)));
  if (is_new) entry->second = site.build.new_variable(site.type(1));
  const Type type = site.build.variable_type(entry->second);
  if (!Builder::converts(*site.arguments[1], type)) {
    throw Error(ErrorKind::type,
                fmt::format("the variable {} is {}, and cannot hold {}", brief_literal(entry->first),
                            with_article(type), with_article(site.type(1))),
                site.type(1).is_numeric() && type.is_numeric() ? "give it a number at first, such as 0.0 for 0"
                                                               : "a variable keeps one type; use another name");
  }
  return site.build.set_variable(entry->second, site.argument(1, type));
}

const Node* check_get_variable(const CallSite& site) {
  const std::string_view name = variable_name(site);
  const auto found = site.build.named_variables.find(name);
  if (found != site.build.named_variables.end()) return site.build.get_variable(found->second);
  std::vector<std::string> names;
  for (const auto& entry : site.build.named_variables) names.push_back(entry.first);
  throw Error(ErrorKind::name, fmt::format("nothing earlier sets the variable {}", brief_literal(name)),
              names.empty() ? fmt::format("begin with setVar({}, value);", brief_literal(name))
                            : suggest_names(name, names, "variables"));
}

}  // namespace

Family control_functions() {
  std::vector<Function> functions{
      {.names = "if",
       .usage = "if(condition, a, b)",
       .marks = "D",
       .summary = "`a` when the condition is true, and `b` when it is false or missing. The other is skipped.",
       .examples = {{"if(1 lt 10, 'a', 'b')", "'a'"}, {"if(true, 1, 0.96)", "1.0"}},
       .arity = {3, 3},
       .check = check_if},
      {.names = "case",
       .usage = "case(condition, value, ..., default)",
       .marks = "X",
       .summary = "The value after the first condition that is true, or else the default. The rest is skipped.",
       .examples = {{"case(1 gt 2, 'a', 2 gt 1, 'b', 'c')", "'b'"}, {"case(false, 1.5, 2)", "2.0"}},
       .arity = {3, Arity::any},
       .check = check_case},
      {.names = "setVar",
       .usage = "setVar(name, value)",
       .marks = "D, N",
       .summary = "Stores a value under a constant name, and gives it. A variable has one type and lives for one row.",
       .examples = {{"setVar('x', 4) * getVar('x')", "16"}},
       .arity = {2, 2},
       .check = check_set_variable},
      {.names = "getVar",
       .usage = "getVar(name)",
       .marks = "D, N",
       .summary = "What an earlier `setVar` stored; missing if that was skipped.",
       .examples = {{"if(false, setVar('x', 1), 0); getVar('x')", "missing"}},
       .arity = {1, 1},
       .check = check_get_variable},
  };
  return {"Control", std::move(functions)};
}

}  // namespace pql
