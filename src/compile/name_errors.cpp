#include "compile/name_errors.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "functions/library.h"
#include "syntax/lexer.h"
#include "syntax/operators.h"

namespace pql {
namespace {

struct Synonym {
  std::string_view foreign;
  std::string_view ours;
};

/// What SQL, spreadsheets, R and Python call our functions.
constexpr Synonym synonyms[] = {
    {"len", "length"},    {"nchar", "length"},     {"power", "pow"},       {"ln", "log"},           {"ifelse", "if"},
    {"iif", "if"},        {"ifnull", "coalesce"},  {"nvl", "coalesce"},    {"str", "string"},       {"float", "number"},
    {"double", "number"}, {"substr", "substring"}, {"mid", "substring"},   {"contains", "indexof"}, {"strip", "trim"},
    {"toupper", "upper"}, {"tolower", "lower"},    {"between", "inrange"}, {"ceiling", "ceil"},     {"is.na", "isnull"},
};

constexpr std::string_view summaries[] = {"sum", "count", "mean", "avg", "average"};

}  // namespace

Error unknown_name(std::string_view name, const Scope& scope) {
  std::vector<std::string> names = scope.column_names();
  for (const auto& constant : scope.options().constants) names.push_back(constant.first);
  std::vector<std::string> nearest = nearest_names(name, names);
  const std::string suggestion = nearest.empty() ? "" : nearest.front();
  for (std::string& candidate : nearest) candidate = column_spelling(candidate);
  std::string hint;
  if (!nearest.empty()) {
    hint = fmt::format("did you mean {}?", listed(nearest, "or"));
  } else if (const Function* function = scope.library().find(name)) {
    hint = fmt::format("{} is a function; write {}", name, function->usage);
  } else if (same_word(name, "null")) {
    hint = "there is no null literal; test for a missing value with isnull(x)";
  } else {
    hint = "for text, write " + brief_literal(name);
    if (!names.empty()) hint += "; " + suggest_names(name, names, "names here");
  }
  Error error =
      Problem("unknown-column",
              "there is no column or constant named " + (is_plain_name(name) ? abbreviated(name) : brief_literal(name)),
              hint)
          .with("name", name);
  if (!nearest.empty()) error.details["suggestion"] = suggestion;
  return error;
}

std::vector<std::string> function_names(const Scope& scope) {
  std::vector<std::string> names = scope.library().names();
  std::erase_if(names, [](const std::string& name) { return find_operator(name) != nullptr; });
  return names;
}

Error unknown_function(std::string_view name, const Scope& scope) {
  std::vector<std::string> names = function_names(scope);
  for (const HostFunction& function : scope.options().functions) names.push_back(function.name);
  std::vector<std::string> nearest = nearest_names(name, names);
  for (const Synonym& synonym : synonyms) {
    if (same_word(name, synonym.foreign)) nearest = {std::string(synonym.ours)};
  }
  std::string hint =
      nearest.empty() ? "pql functions lists them all" : fmt::format("did you mean {}?", listed(nearest, "or"));
  if (contains(summaries, to_lower(name)))
    hint = "an expression sees one row; pql query summarises with --count, --sum and --mean";
  Error error = Problem("unknown-function", "there is no function named " + abbreviated(name), hint).with("name", name);
  if (!nearest.empty() && !contains(summaries, to_lower(name))) error.details["suggestion"] = nearest.front();
  return error;
}

}  // namespace pql
