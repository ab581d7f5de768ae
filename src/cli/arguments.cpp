#include "cli/commands.h"

namespace pql::cli {

std::optional<std::string> Arguments::value_of(std::string_view option) const {
  std::optional<std::string> value;
  for (const Given& given : options) {
    if (given.option->name == option) value = given.argument;
  }
  return value;
}

std::string expression_text(const std::string& argument) {
  return argument.starts_with('@') ? text::read_expression(argument.substr(1)) : argument;
}

void set_option(Job& job, const OptionInfo& option, const std::string& argument) {
  const bool is_expression =
      option.kind == OptionInfo::Kind::expression || option.kind == OptionInfo::Kind::named_expression;
  for (OptionValue& given : option.parse(argument)) {
    if (is_expression) given.value = expression_text(given.value.value_or(""));
    job.set(given);
  }
}

Job job_of(const Arguments& arguments, Console& console) {
  Job job(arguments.command->name);
  for (const auto& [option, argument] : arguments.options) {
    if (!option->is_for_host) set_option(job, *option, argument);
  }
  Job::Settings& settings = job.settings();
  settings.expressions.use_process_environment = true;
  settings.reading.on_warning = [&](const Diagnostic& warning) { console.report(warning); };
  settings.reading.on_progress = [&](double share) { console.show_progress(share); };
  job.load_definitions();
  return job;
}

}  // namespace pql::cli
