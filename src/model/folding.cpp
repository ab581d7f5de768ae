#include "model/folding.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/problems/problem.h"
#include "core/text.h"

namespace pql {
namespace {

/// With more different warnings of a code than this, they are folded into one.
std::size_t fold_threshold(const ModelProblem& problem) {
  constexpr std::string_view often_many[] = {
      "impossible-treatment", "late-renewal",       "no-curve",          "no-products",       "repeated-attribute",
      "repeated-curve",       "repeated-treatment", "retain-resets-age", "second-succession", "unused-points",
      "zero-label",           "doubled-attribute",  "negative-yield",    "coarse-step"};
  if (problem.code == "unreached-select") return 1;
  return contains(often_many, problem.code) ? 5 : SIZE_MAX;
}

/// `also at line 7, line 9:12, curves.xml:3`. The column is there only where the line does not tell places apart.
std::string other_places(const Location& first, std::span<const Location> others) {
  constexpr std::size_t max_bytes = 200;
  std::string text;
  const Location* previous = &first;
  for (const Location& place : others) {
    if (place == *previous) continue;
    if (text.size() > max_bytes) return text + ", ...";
    const bool shares_line = place.file == previous->file && place.line == previous->line;
    text +=
        fmt::format("{}{}{}{}", text.empty() ? "also at " : ", ", place.file == first.file ? "line " : place.file + ":",
                    place.line, shares_line ? fmt::format(":{}", place.column) : "");
    previous = &place;
  }
  return text;
}

}  // namespace

std::vector<ModelProblem> fold_like_warnings(std::vector<ModelProblem> problems) {
  std::map<std::string, std::set<std::string>> messages_by_code;
  for (const ModelProblem& problem : problems) messages_by_code[problem.code].insert(problem.message);
  std::vector<ModelProblem> folded;
  std::map<std::string, std::size_t> first_by_key;
  std::map<std::size_t, std::vector<Location>> others;
  for (ModelProblem& problem : problems) {
    const bool folds_by_code = messages_by_code[problem.code].size() > fold_threshold(problem);
    const auto [known, is_first] =
        first_by_key.try_emplace(problem.code + (folds_by_code ? "" : problem.message), folded.size());
    if (is_first || problem.severity != Severity::warning) {
      folded.push_back(std::move(problem));
      continue;
    }
    ModelProblem& first = folded[known->second];
    first.count += problem.count;
    first.related.push_back({problem.location, problem.message});
    first.related.insert(first.related.end(), problem.related.begin(), problem.related.end());
    merge_edits(first, problem);
    others[known->second].push_back(problem.location);
  }
  for (const auto& [index, places] : others) {
    ModelProblem& first = folded[index];
    const std::string where = other_places(first.location, places);
    set_context(first, context_of(first) + (first.context.empty() || where.empty() ? "" : "; ") + where);
  }
  return folded;
}

}  // namespace pql
