#include "cli/commands.h"

namespace pql::cli {

int run_command(const Arguments& arguments, Console& console) {
  Job job = job_of(arguments, console);
  RecipeOptions options = job.settings().recipe;
  options.expressions = job.settings().expressions;
  options.reading = job.settings().reading;
  options.reading.on_warning = [&](const Diagnostic& warning) { console.report_at_place(warning); };
  options.printed = {.write = [&](std::string_view bytes) { console.print(bytes); },
                     .format = console.is_terminal() ? "table" : "",
                     .width = console.width()};
  try {
    for (const SectionResult& result : run_recipe(arguments.operands[0], options)) {
      if (!result.output.empty())
        console.tell("Wrote " + text::counted(result.rows, "row") + " to " + text::printable(result.output));
    }
  } catch (const RecipeError& error) {
    for (const Diagnostic& problem : error.problems) console.report_at_place(problem);
    return 1;
  }
  if (options.is_dry_run) console.tell("Found no mistake that needs no rows");
  return 0;
}

}  // namespace pql::cli
