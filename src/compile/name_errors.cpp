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

/// These look at other rows, and are no misspelling of a function that pql has.
constexpr std::string_view window_functions[] = {"lag", "lead", "shift", "diff", "cumsum", "rank", "row_number"};

/// In an attribute of XML, a plain line break is read as a blank.
std::string spelling_in(const Scope& scope, const std::string& name) {
  std::string spelling;
  for (const char c : column_spelling(name))
    spelling += scope.model != nullptr && is_blank(c) && c != ' ' ? fmt::format("&#{};", int{c}) : std::string(1, c);
  return spelling;
}

}  // namespace

Error unknown_name(std::string_view name, const Scope& scope, const AddFix& add_fix) {
  std::vector<std::string> names = scope.column_names();
  for (const auto& constant : scope.options().constants) names.push_back(constant.first);
  std::vector<std::string> nearest = nearest_names(name, names);
  const std::string suggestion = nearest.empty() ? "" : nearest.front();
  for (std::string& candidate : nearest) candidate = spelling_in(scope, candidate);
  Wording hint;
  if (!nearest.empty()) {
    hint = fmt::format("did you mean {}?", listed(nearest, "or"));
    const std::string* const meant = add_fix ? clearly_meant(name, names) : nullptr;
    if (meant != nullptr) hint = add_fix(std::move(hint), *meant);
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

Problem column_case_warning(std::string_view typed, const std::string& found, Wording hint) {
  return Problem("column-case",
                 fmt::format("there is no column {}, so {} is used; Patchworks would refuse this", typed,
                             column_spelling(found)),
                 std::move(hint))
      .with("name", typed)
      .with("column", found);
}

std::vector<std::string> function_names(const Scope& scope) {
  std::vector<std::string> names = scope.library().names();
  std::erase_if(names, [](const std::string& name) { return find_operator(name) != nullptr; });
  return names;
}

Error unknown_function(std::string_view name, const Scope& scope, const AddFix& add_fix) {
  std::vector<std::string> names = function_names(scope);
  for (const HostFunction& function : scope.options().functions) names.push_back(function.name);
  std::vector<std::string> nearest = nearest_names(name, names);
  for (const Synonym& synonym : synonyms) {
    if (same_word(name, synonym.foreign)) nearest = {std::string(synonym.ours)};
  }
  Wording hint = nearest.empty() ? command("functions") + " lists them all"
                                 : fmt::format("did you mean {}?", listed(nearest, "or"));
  if (contains(summaries, to_lower(name))) {
    nearest.clear();
    hint = say("an expression sees one row; {} summarises with {}, {} and {}", command("query"), option("count"),
               option("sum"), option("mean"));
  } else if (contains(window_functions, to_lower(name))) {
    nearest.clear();
    hint = "an expression sees one row, and no function reaches the others; row() gives its position";
  } else if (const std::string* meant = add_fix ? clearly_meant(name, names) : nullptr) {
    hint = add_fix(std::move(hint), *meant);
  }
  Error error = Problem("unknown-function", "there is no function named " + abbreviated(name), hint).with("name", name);
  if (!nearest.empty()) error.details["suggestion"] = nearest.front();
  return error;
}

}  // namespace pql
