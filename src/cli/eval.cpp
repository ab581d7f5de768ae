#include <utility>

#include "cli/commands.h"

namespace pql::cli {
namespace {

std::string json_of(const Value& value) {
  return text::json_object({{"type", text::json(value.type().name())},
                            {"value", value.json()},
                            {"text", value.is_missing() ? "null" : text::json(value.text())}}) +
         "\n";
}

std::string json_of(const Error& error) {
  return text::json_object({{"error", text::json(error.message)},
                            {"kind", text::json(name_of(error.kind))},
                            {"column", std::to_string(error.column())},
                            {"hint", error.hint.empty() ? "null" : text::json(error.hint)},
                            {"code", text::json(error.code)}}) +
         "\n";
}

/// Each answer is written before more input is awaited, so another program can converse through pipes.
int eval_batch(const std::string& path, const Job::Settings& settings, Console& console) {
  int status = 0;
  text::read_lines(path, [&](std::span<const std::string> lines) {
    std::string answers;
    for (const std::string& line : lines) {
      try {
        answers += json_of(evaluate_alone(line, settings));
      } catch (const Error& error) {
        answers += json_of(error);
        status = 1;
      }
      if (answers.size() > 1 << 16) console.print(std::exchange(answers, {}));
    }
    console.print(answers);
    return true;
  });
  return status;
}

}  // namespace

Value evaluate_alone(std::string_view source, const Job::Settings& settings) {
  const Expression expression = compile(source, {}, settings.expressions);
  for (const Diagnostic& warning : expression.warnings()) report_warning(warning, settings.reading);
  return Evaluator(expression).evaluate();
}

int eval_command(const Arguments& arguments, Console& console) {
  const std::optional<std::string> batch = arguments.value_of("batch");
  if (batch.has_value() == !arguments.operands.empty())
    throw Error(ErrorKind::usage, "pql eval needs an expression, or --batch FILE", "try pql eval \"1 + 2\"");
  Job job = job_of(arguments, console);
  if (batch) return eval_batch(*batch, job.settings(), console);
  const Value value = evaluate_alone(expression_text(arguments.operands[0]), job.settings());
  console.print(arguments.has("json") ? json_of(value) : value.text() + "\n");
  return 0;
}

}  // namespace pql::cli
