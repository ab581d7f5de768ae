#include <fmt/format.h>

#include <utility>

#include "cli/commands.h"

namespace pql::cli {
namespace {

std::string json_of(const Value& value) {
  return fmt::format("{{\"type\": \"{}\", \"value\": {}, \"text\": {}}}\n", value.type().name(), value.json(),
                     value.is_missing() ? "null" : text::json(value.text()));
}

std::string json_of(const Error& error) {
  return fmt::format("{{\"error\": {}, \"kind\": \"{}\", \"column\": {}, \"hint\": {}}}\n", text::json(error.message),
                     name_of(error.kind), error.column(), error.hint.empty() ? "null" : text::json(error.hint));
}

/// Each answer is written before more input is awaited, so another program can converse through pipes.
int eval_batch(const std::string& path, const Options& options, Console& console) {
  int status = 0;
  text::read_lines(path, [&](std::span<const std::string> lines) {
    std::string answers;
    for (const std::string& line : lines) {
      try {
        answers += json_of(evaluate_alone(line, options, console));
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

Value evaluate_alone(std::string_view source, const Options& options, Console& console) {
  const Expression expression = compile(source, {}, options);
  for (const Diagnostic& warning : expression.warnings()) console.warn(warning);
  return Evaluator(expression).evaluate();
}

int eval_command(const Arguments& arguments, Console& console) {
  if (!arguments.batch && !arguments.expression) {
    throw Error(ErrorKind::usage, "pql eval needs an expression, or --batch FILE", "try pql eval \"1 + 2\"");
  }
  const Options options = options_of(arguments, console);
  if (arguments.batch) return eval_batch(*arguments.batch, options, console);
  const Value value = evaluate_alone(expression_text(arguments.expression.value_or("")), options, console);
  console.print(arguments.json ? json_of(value) : value.text() + "\n");
  return 0;
}

}  // namespace pql::cli
