#include <fmt/core.h>

#include "cli/commands.h"
#include "core/access.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "table/text/grid.h"

namespace pql::cli {
namespace {

std::string on_one_line(std::string_view source) {
  std::string text = abbreviated(source, 60);
  std::ranges::replace_if(text, is_blank, ' ');
  return text;
}

std::string value_text(const Explanation& explanation, const Explanation::Part& part, bool has_row) {
  if (part.value) return brief_literal(Access::datum(*part.value));
  const std::optional<Diagnostic>& failure = explanation.failure;
  if (failure && part.offset <= failure->offset && part.offset + part.length >= failure->offset + failure->length)
    return "(failed)";
  return has_row ? "(skipped)" : "";
}

}  // namespace

int print_explanation(const Explanation& explanation, std::string_view source, bool has_table, Console& console) {
  for (const Diagnostic& warning : explanation.warnings) console.report(warning);
  const bool has_row = !has_table || !explanation.place.empty();
  Grid grid(0);
  for (const std::string_view heading : {"part", "type", "value"}) grid.add_column(heading, false);
  for (const Explanation::Part& part : explanation.parts) {
    constexpr int deepest = 30;
    grid.add_cell(std::string(2 * static_cast<std::size_t>(std::min(part.depth, deepest)), ' ') +
                  on_one_line(source.substr(part.offset, part.length)));
    grid.add_cell(part.type.name());
    grid.add_cell(value_text(explanation, part, has_row));
  }
  const std::string place = !has_table ? ""
                            : has_row  ? fmt::format("Values at {}:\n", explanation.place)
                                       : "No row passes, so only the types are shown.\n";
  console.print(fmt::format("{}\n\n{}{}", explanation.parenthesised, place, grid.render()));
  if (explanation.failure) console.report(*explanation.failure);
  return explanation.failure ? 1 : 0;
}

int explain_command(const Arguments& arguments, Console& console) {
  const std::string source = expression_text(arguments.expression.value_or(""));
  const Options options = options_of(arguments, console);
  if (!arguments.file) return print_explanation(explain(source, {}, {}, options), source, false, console);
  Table table(*arguments.file, read_options_of(arguments, console));
  return print_explanation(table.explain(source, query_of(arguments).where, options), source, true, console);
}

}  // namespace pql::cli
