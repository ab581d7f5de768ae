#include "cli/commands.h"

namespace pql::cli {

int print_explanation(const Explanation& explanation, std::string_view source, bool has_table, Console& console) {
  for (const Diagnostic& warning : explanation.warnings) console.warn(warning);
  console.print(explanation.render(source, has_table));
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
