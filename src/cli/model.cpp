#include <fmt/format.h>

#include "cli/commands.h"

namespace pql::cli {
namespace {

ModelOptions model_options_of(const Arguments& arguments, Console& console) {
  return {arguments.file.value_or(""), read_options_of(arguments, console), options_of(arguments, console),
          arguments.allowed_folders};
}

std::string place_of(const ModelProblem& problem) {
  return fmt::format("{}:{}:{}: ", text::printable(problem.file), problem.file_line, problem.file_column);
}

std::string totals_of(const ModelReport& report, bool has_fragments) {
  std::vector<std::string> checked{text::counted(report.expressions, "expression"),
                                   text::counted(report.selects, "select"), text::counted(report.curves, "curve")};
  if (has_fragments) {
    checked.push_back(text::counted(report.fragments, "fragment"));
    checked.push_back(fmt::format("{} {}", report.strata, report.strata == 1 ? "stratum" : "strata"));
  }
  return fmt::format(
      "Checked {}{}{}: {}, {}\n", text::listed(checked, "and"), has_fragments ? "" : ", without fragments",
      report.skipped_expressions > 0
          ? fmt::format(" ({} skipped)", text::counted(report.skipped_expressions, "expression"))
          : "",
      text::counted(report.errors(), "error"), text::counted(report.problems.size() - report.errors(), "warning"));
}

int report_on_standard_error(const ModelReport& report, Console& console) {
  for (const ModelProblem& problem : report.problems) console.report(problem, place_of(problem));
  return report.errors() > 0 ? 1 : 0;
}

template <auto WriteModel>
int write_command(const Arguments& arguments, Console& console) {
  const auto print = [&](std::string_view text) { console.print(text); };
  return report_on_standard_error(WriteModel(arguments.model, model_options_of(arguments, console), print), console);
}

}  // namespace

int model_check_command(const Arguments& arguments, Console& console) {
  const ModelReport report = check_model(arguments.model, model_options_of(arguments, console));
  for (const ModelProblem& problem : report.problems) {
    if (console.writes_json) console.report(problem);
    console.print(arguments.json ? problem.json(problem.count) + "\n"
                                 : place_of(problem) + problem.render(console.has_colour()));
  }
  if (!arguments.json) console.print(totals_of(report, arguments.file.has_value()));
  return report.errors() > 0 ? 1 : 0;
}

int model_blocks_command(const Arguments& arguments, Console& console) {
  return write_command<write_model_blocks>(arguments, console);
}
int model_strata_command(const Arguments& arguments, Console& console) {
  return write_command<write_model_strata>(arguments, console);
}
int model_curves_command(const Arguments& arguments, Console& console) {
  return write_command<write_model_curves>(arguments, console);
}

int model_build_command(const Arguments& arguments, Console& console) {
  return report_on_standard_error(
      build_model(arguments.model, model_options_of(arguments, console), arguments.output.path), console);
}

int model_explain_command(const Arguments& arguments, Console& console) {
  StoryOptions story = arguments.story;
  for (std::string& condition : story.where) condition = expression_text(condition);
  const auto print = [&](std::string_view text) { console.print(text); };
  return report_on_standard_error(explain_model(arguments.model, model_options_of(arguments, console), story, print),
                                  console);
}

int model_diff_command(const Arguments& arguments, Console& console) {
  const ModelComparison found = diff_models(arguments.old_model, arguments.model, model_options_of(arguments, console),
                                            arguments.json, [&](std::string_view text) { console.print(text); });
  std::vector<std::string> faulty;
  if (report_on_standard_error(found.old_model, console) != 0) faulty.push_back(arguments.old_model);
  if (arguments.model != arguments.old_model && report_on_standard_error(found.new_model, console) != 0)
    faulty.push_back(arguments.model);
  if (faulty.empty()) return found.changes > 0 ? 1 : 0;
  throw Error(ErrorKind::data, fmt::format("the models were not compared, since {} {} errors",
                                           text::listed(faulty, "and"), faulty.size() == 1 ? "has" : "have"));
}

int model_report_command(const Arguments& arguments, Console& console) {
  const ModelReport report =
      write_model_report(arguments.model, model_options_of(arguments, console), arguments.output.path);
  if (report_on_standard_error(report, console) == 0) return 0;
  if (!arguments.reading.strict) {
    console.report(
        {.severity = Severity::note,
         .message = arguments.output.path + " shows these errors, and what could be worked out in spite of them"});
  }
  return 1;
}

}  // namespace pql::cli
