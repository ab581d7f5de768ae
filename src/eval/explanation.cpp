#include "eval/explanation.h"

#include "core/access.h"
#include "eval/row_evaluator.h"

namespace pql {

Explanation explain_program(const Program& program, const Outline& outline, std::optional<List> row,
                            std::int64_t position) {
  Explanation explanation{.parenthesised = outline.parenthesised, .warnings = program.warnings};
  Context context(program.scope->options());
  context.row = position;
  Trace trace;
  try {
    if (row) evaluate_row(program, *row, context, &trace);
  } catch (const Error& error) {
    explanation.failure = error;
  }
  // A part's operands are the parts that lie within its span.
  std::vector<Outline::Part> parts = outline.parts;
  std::ranges::stable_sort(parts, [](const Outline::Part& a, const Outline::Part& b) {
    return std::pair(a.span.begin, b.span.end) < std::pair(b.span.begin, a.span.end);
  });
  struct Enclosing {
    std::uint32_t end;
    bool was_skipped;
  };
  std::vector<Enclosing> enclosing;
  for (const auto& [span, node] : parts) {
    while (!enclosing.empty() && enclosing.back().end < span.end) enclosing.pop_back();
    std::optional<Value> value;
    if (const auto found = trace.find(node); found != trace.end()) {
      value = Access::value(found->second, node->typing == Typing::per_row ? type_of(found->second) : node->type);
    } else if (node->is_constant() && (enclosing.empty() || !enclosing.back().was_skipped)) {
      value = Access::value(node->value, node->type);
    }
    const Type type = value ? value->type() : node->type;
    explanation.parts.push_back({static_cast<int>(enclosing.size()), span.begin, span.end - span.begin, type, value});
    enclosing.push_back({span.end, row && !value && !explanation.failure});
  }
  return explanation;
}

}  // namespace pql
