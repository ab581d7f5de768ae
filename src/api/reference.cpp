#include "pql/reference.h"

#include "compile/name_errors.h"
#include "core/text.h"
#include "eval/builtins.h"
#include "syntax/operators.h"

namespace pql {
namespace {

FunctionInfo info_of(const Family& family, const Function& function) {
  const Operator* op = find_operator(function.names);
  FunctionInfo info{.family = std::string(family.title),
                    .is_operator = op != nullptr,
                    .usage = std::string(function.usage),
                    .marks = std::string(function.marks),
                    .summary = std::string(function.summary)};
  for (const std::string_view name :
       op != nullptr ? std::vector(op->spellings.begin(), op->spellings.end()) : split_at(function.names, ' ')) {
    if (!name.empty()) info.names.emplace_back(name);
  }
  for (const Example& example : function.examples)
    info.examples.push_back({std::string(example.source), std::string(example.result)});
  return info;
}

}  // namespace

std::string_view version() { return PQL_VERSION; }

std::vector<FunctionInfo> functions() {
  std::vector<FunctionInfo> all;
  for (const Family& family : builtins().families()) {
    for (const Function& function : family.functions) all.push_back(info_of(family, function));
  }
  return all;
}

std::vector<FunctionInfo> functions(std::string_view name) {
  std::vector<FunctionInfo> named = functions();
  std::erase_if(named, [&](const FunctionInfo& info) {
    return std::ranges::none_of(info.names, [&](const std::string& candidate) { return same_word(candidate, name); });
  });
  if (named.empty()) throw unknown_function(name, Scope(builtins(), std::make_shared<const Options>()));
  return named;
}

}  // namespace pql
