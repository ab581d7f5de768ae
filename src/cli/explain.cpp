#include "cli/commands.h"

namespace pql::cli {

int print_explanation(const Explanation& explanation, std::string_view source, bool has_table,
                      const ReadOptions& reading, Console& console) {
  for (const Diagnostic& warning : explanation.warnings) report_warning(warning, reading);
  console.print(explanation.render(source, has_table));
  if (explanation.failure) console.report(*explanation.failure);
  return explanation.failure ? 1 : 0;
}

int explain_command(const Arguments& arguments, Console& console) {
  if (arguments.has("where") && !arguments.operand(1))
    throw Error(ErrorKind::usage, "--where requires FILE", "see pql explain --help");
  const std::string source = expression_text(arguments.operands[0]);
  Job job = job_of(arguments, console);
  const Job::Settings& settings = job.settings();
  const std::optional<std::string> file = arguments.operand(1);
  const Explanation explanation =
      file ? Table(*file, settings.reading).explain(source, settings.story.where, settings.expressions)
           : explain(source, {}, {}, settings.expressions);
  return print_explanation(explanation, source, file.has_value(), settings.reading, console);
}

}  // namespace pql::cli
