#include "eval/row_evaluator.h"

#include <fmt/format.h>

#include "core/access.h"
#include "core/text.h"
#include "eval/failure.h"

namespace pql {
namespace {

using Kind = Node::Kind;

struct RowWalk {
  Datum evaluate(const Node& node) const {
    const Datum value = compute(node);
    if (trace != nullptr) (*trace)[&node] = value;
    return value;
  }

  Datum compute(const Node& node) const {
    switch (node.kind) {
      case Kind::constant: return node.value;
      case Kind::column: return row[node.index];
      case Kind::call: return call(node);
      case Kind::all: return logic(node, false);
      case Kind::any: return logic(node, true);
      case Kind::choice: return choice(node);
      case Kind::sequence: return sequence(node);
      case Kind::set_variable: return variables[node.index] = evaluate(*node.arguments[0]);
      case Kind::get_variable: break;
    }
    return variables[node.index];
  }

  Datum call(const Node& node) const {
    constexpr std::size_t usual = 4;
    Datum few[usual];
    const std::size_t count = node.arguments.size();
    const std::span<Datum> arguments = count <= usual ? std::span(few, count) : context.arena.allocate<Datum>(count);
    bool any_missing = false;
    for (std::size_t i = 0; i < count; ++i) {
      arguments[i] = evaluate(*node.arguments[i]);
      any_missing |= arguments[i].is_missing();
    }
    if (any_missing && !node.operation.takes_missing) return {};
    try {
      return node.operation.scalar({node, context, arguments});
    } catch (Error& error) {
      describe_failure(error, program, node, context.row, [&](std::size_t column) { return row[column]; });
      throw;
    }
  }

  /// `decisive` is the value that settles the result at once.
  Datum logic(const Node& node, bool decisive) const {
    Datum result(!decisive);
    for (const Node* argument : node.arguments) {
      const Datum value = evaluate(*argument);
      if (value.is_missing()) {
        result = value;
      } else if (value.boolean() == decisive) {
        return value;
      }
    }
    return result;
  }

  Datum choice(const Node& node) const {
    for (std::size_t i = 0; i + 1 < node.arguments.size(); i += 2) {
      if (evaluate(*node.arguments[i]).is_true()) return evaluate(*node.arguments[i + 1]);
    }
    return evaluate(*node.arguments.back());
  }

  Datum sequence(const Node& node) const {
    Datum last;
    for (const Node* part : node.arguments) last = evaluate(*part);
    return last;
  }

  const Program& program;
  List row;
  Context& context;
  std::span<Datum> variables;
  Trace* trace;
};

}  // namespace

Datum evaluate_row(const Program& program, List row, Context& context, Trace* trace) {
  const std::span<Datum> variables = context.arena.allocate<Datum>(program.variables.size());
  std::ranges::fill(variables, Datum());
  return RowWalk{program, row, context, variables, trace}.evaluate(*program.root);
}

List load_row(const Program& program, std::span<const Value> row, Arena& arena) {
  const std::span<const ScopeColumn> columns = program.scope->columns();
  if (row.size() != columns.size()) {
    throw Error(ErrorKind::usage, fmt::format("the row has {}, but the schema has {}", counted(row.size(), "value"),
                                              counted(columns.size(), "column")));
  }
  const std::span<Datum> loaded = arena.allocate<Datum>(row.size());
  for (const std::size_t i : program.columns) {
    loaded[i] =
        row[i].type() == columns[i].type ? Access::datum(row[i]) : conform(row[i], columns[i].type, columns[i].name);
  }
  return loaded;
}

}  // namespace pql
