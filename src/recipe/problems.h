// Gives each problem of a recipe its line and column, and words it in a recipe's terms.
#pragma once

#include "recipe/recipe.h"

namespace pql {

class RecipeProblems {
 public:
  RecipeProblems(const Recipe& recipe, const ReadOptions& host) : recipe_(recipe), host_(host) {}

  /// Its own line counts if it has one, and otherwise `line`. A warning is ignored or denied as the section of that
  /// line chooses, or without a line, as `section` does.
  void add(Diagnostic problem, const RecipeLine* line = nullptr, std::size_t section = 0);
  /// Calls `work`, and adds what it throws. False if it does.
  template <class Work>
  bool attempt(const RecipeLine* line, Work work) {
    try {
      work();
      return true;
    } catch (const Error& error) {
      add(error, line);
      return false;
    }
  }

  /// A mistake or a dry run has left this name undefined, so to use it is no further mistake.
  void excuse(std::string_view name) { excused_.emplace(name); }
  /// Takes back those excuses.
  void excuse_nothing() { excused_.clear(); }

  bool has_errors() const { return !errors_.empty(); }
  void throw_if_any();

 private:
  const RecipeLine* line_of_step(const Diagnostic& problem, std::size_t first_line) const;
  void place(Diagnostic& problem, const RecipeLine& line) const;
  void respell(Diagnostic& problem, const Section* section) const;
  bool is_excused(const Diagnostic& problem) const;

  const Recipe& recipe_;
  const ReadOptions& host_;
  std::vector<Diagnostic> errors_;
  std::set<std::string> heard_;
  std::set<std::string, std::less<>> excused_;
};

/// The words of a text that could be names.
std::vector<std::string_view> names_in(std::string_view text);

}  // namespace pql
