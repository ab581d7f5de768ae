#include "model/views/select_verdict.h"

#include <fmt/format.h>

#include "core/value_text.h"
#include "eval/row_evaluator.h"
#include "model/views/words.h"

namespace pql {
namespace {

/// Of an `and`, the operand that stopped it. Anything else fails as a whole.
const Node& failing_part(const Node& node, const Trace& trace) {
  if (node.kind != Node::Kind::all) return node;
  const Node* missing = nullptr;
  for (const Node* operand : node.arguments) {
    const auto found = trace.find(operand);
    const Datum value = found != trace.end() ? found->second : operand->is_constant() ? operand->value : Datum(true);
    if (!value.is_missing() && !value.is_true()) return failing_part(*operand, trace);
    if (value.is_missing() && missing == nullptr) missing = operand;
  }
  return missing != nullptr ? failing_part(*missing, trace) : node;
}

void add_fields_read(const Node& node, std::set<std::size_t>& fields) {
  if (node.kind == Node::Kind::column) fields.insert(node.index);
  for (const Node* operand : node.arguments) add_fields_read(*operand, fields);
}

}  // namespace

std::string statement_text(const Select& select) {
  const Rule& statement = select.statement;
  if (!statement.program) return statement.is_given() ? "the select that has an error" : "the select for every stand";
  std::string text(trimmed(statement.program->source));
  std::vector<std::string> variables;
  for (const RepeatTurn* turn = statement.program->scope->turn.get(); turn != nullptr; turn = turn->outer.get()) {
    for (const auto& [name, value] : turn->variables) {
      if (text.find(name + "'") != std::string::npos) variables.push_back(name + " = " + string_literal(value));
    }
  }
  return variables.empty() ? text : fmt::format("{}, with {}", text, joined(variables, ", "));
}

std::string why_not(const CompiledModel& model, RuleRunner& runner, const Select& select, const FieldValues& fields) {
  const Rule& statement = select.statement;
  if (!statement.is_given()) return "";
  const Known<Datum> value = runner.optionally([&] { return runner.evaluate(statement, fields); });
  if (!value) return "it cannot be evaluated, so it is left out";
  if (value->is_true()) return "";
  Trace trace;
  evaluate_row(*statement.program, fields, runner.context(), &trace);
  const Node& part = failing_part(*statement.program->root, trace);
  std::set<std::size_t> read;
  add_fields_read(part, read);
  std::vector<std::string> values;
  values.reserve(read.size());
  for (const std::size_t field : read)
    values.push_back(model.fields[field].name + " is " + field_literal(fields[field]));
  const bool is_whole = &part == statement.program->root;
  return fmt::format("{} {}{}{}", is_whole ? "it" : trimmed(part.span.in(statement.program->source)),
                     value->is_missing() ? "has no value" : "is false", values.empty() ? "" : ", as ",
                     listed(values, "and"));
}

}  // namespace pql
