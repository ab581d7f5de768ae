// The parser of recipes, and then a dry run. Each problem's place lies within the text, and the caret within its line.
#include "core/text.h"
#include "fuzzing.h"
#include "recipe/problems.h"

namespace {

void require_place(const pql::Diagnostic& problem, const pql::RecipeText& text) {
  using pql::test::require;
  require(!problem.render().empty() && !problem.code.empty(), "a problem", problem.message);
  const pql::Location& at = problem.location;
  if (at.file != text.path() || at.line == 0) return;
  require(at.line <= at.end_line && at.end_line <= text.line_count(), "a line of the text", problem.json());
  require(at.column >= 1 && at.column <= text.line(at.line).size() + 1, "a column of the line", problem.json());
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace pql;
  static const std::string table = test::write_scratch("t.csv", "ID,SP,AGE,HA,LOW,HIGH\n1,SB,80,1.5,0,9\n2,PJ,,2,9,\n");
  const std::string_view source(reinterpret_cast<const char*>(bytes), size);
  std::optional<Recipe> recipe;
  try {
    recipe.emplace(RecipeText(test::scratch_path("r.pql"), source));
    const RecipeOptions host{.is_dry_run = true,
                             .reading = {.threads = 1, .on_warning = [&](const Diagnostic& warning) {
                                           require_place(warning, recipe->text);
                                         }}};
    RecipeProblems problems(*recipe, host.reading);
    parse_recipe(*recipe, host, problems, [](const std::string& /*path*/) { return "1 +"; });
    // A dry run opens files, so it is left to the recipes that name none but the table above.
    const auto is_safe = [&](const NamedTable& named) { return named.path.empty() || named.path == table; };
    const auto opens_only_table = [&](const Section& section) {
      return std::ranges::all_of(section.files, is_safe) && std::ranges::all_of(section.joins, is_safe) &&
             std::ranges::all_of(section.lookups, is_safe);
    };
    if (recipe->expression_files.empty() && std::ranges::all_of(recipe->sections, opens_only_table))
      run_recipe(test::write_scratch("r.pql", source), host);
    problems.throw_if_any();
  } catch (const RecipeError& error) {
    for (const Diagnostic& problem : error.problems) {
      if (recipe) require_place(problem, recipe->text);
    }
  } catch (const Error& error) {
    test::require(error.code == "bad-recipe" || error.code == "limit-reached", "no text, or too much", error.message);
  }
  return 0;
}
