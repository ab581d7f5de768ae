// Recipes: files whose lines are the options of a query. docs/recipes.md has their grammar.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pql/table.h"

namespace pql {

struct RecipeOptions {
  /// Expressions that take the place of those in the recipe's `set` lines.
  std::vector<Query::Addition> set = {};
  /// Unless it is empty, only these sections give results.
  std::vector<std::string> only = {};
  /// Looks for the mistakes that need no rows, and stops.
  bool is_dry_run = false;
  /// Takes the place of the recipe's `memory`.
  std::optional<std::size_t> memory = {};
  /// What the recipe's expressions see besides its own lines. A constant here also takes the place of a `set` line.
  Options expressions = {};
  /// Only the threads, the callbacks and the choice of warnings apply.
  ReadOptions reading = {};
  /// Where the sections go that have no output, each under its name. Without its `write`, they are only worked out.
  Output printed = {};
  /// Unless it is empty, it is given each section's name and rows once the run has succeeded. It may take the stream
  /// over, by moving it as Arrow prescribes.
  std::function<void(const std::string& section, ArrowArrayStream& rows)> take_rows = {};
};

/// It is the first error of a run, and `problems` has them all, in the order of their lines.
class RecipeError : public Error {
 public:
  explicit RecipeError(std::vector<Diagnostic> all);

  std::vector<Diagnostic> problems;
};

struct SectionResult {
  /// Empty for the lines above the first section.
  std::string name;
  /// The file that it has written, or empty.
  std::string output;
  std::uint64_t rows = 0;
};

/// Replaces all the recipe's outputs together, or throws and replaces none. It gives the sections that were written,
/// printed or given to `take_rows`.
std::vector<SectionResult> run_recipe(const std::string& path, const RecipeOptions& options = {});

}  // namespace pql
