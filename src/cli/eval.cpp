#include <fmt/core.h>

#include <utility>

#include "cli/commands.h"
#include "core/access.h"
#include "core/text.h"
#include "core/value_text.h"

namespace pql::cli {
namespace {

std::string json_of(const Value& value) {
  std::string json = fmt::format(R"({{"type": "{}", "value": )", value.type().name());
  append_json(json, Access::datum(value));
  return json + fmt::format(", \"text\": {}}}\n", value.is_missing() ? "null" : json_string(value.text()));
}

std::string json_of(const Error& error) {
  return fmt::format("{{\"error\": {}, \"kind\": \"{}\", \"column\": {}, \"hint\": {}}}\n", json_string(error.message),
                     name_of(error.kind), error.column(), error.hint.empty() ? "null" : json_string(error.hint));
}

/// Each answer is written before more input is awaited, so another program can converse through pipes.
int eval_batch(const std::string& path, const Options& options, Console& console) {
  int status = 0;
  std::string answers;
  bool is_first = true;
  const auto answer = [&](std::string_view line) {
    if (std::exchange(is_first, false) && line.starts_with(utf8_byte_order_mark))
      line.remove_prefix(utf8_byte_order_mark.size());
    if (line.ends_with('\r')) line.remove_suffix(1);
    try {
      answers += json_of(evaluate_alone(line, options, console));
    } catch (const Error& error) {
      answers += json_of(error);
      status = 1;
    }
    if (answers.size() > 1 << 16) console.print(std::exchange(answers, {}));
  };
  os::File file = os::File::open(path);
  std::string line;
  std::string piece(1 << 16, '\0');
  while (const std::size_t count = file.read_some(piece)) {
    const std::vector<std::string_view> parts = split_at({piece.data(), count}, '\n');
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (i > 0) answer(std::exchange(line, {}));
      // What lies past the limit need not be kept to be refused.
      if (line.size() <= options.limits.expression_bytes + utf8_byte_order_mark.size() + 1) line += parts[i];
    }
    console.print(std::exchange(answers, {}));
  }
  if (!line.empty()) answer(line);
  console.print(answers);
  return status;
}

}  // namespace

Value evaluate_alone(std::string_view source, const Options& options, Console& console) {
  const Expression expression = compile(source, {}, options);
  for (const Diagnostic& warning : expression.warnings()) console.report(warning);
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
