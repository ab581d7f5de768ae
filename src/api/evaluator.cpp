#include <optional>

#include "api/columns.h"
#include "core/access.h"
#include "eval/batch_evaluator.h"
#include "eval/formula.h"
#include "eval/row_evaluator.h"
#include "pql/expression.h"

namespace pql {

struct Evaluator::State {
  explicit State(std::shared_ptr<const Program> compiled)
      : program(std::move(compiled)), type(program->type()), context(program->scope->options()) {}

  // Kept out of line, so that the formula's path needs no stack frame for it.
  [[gnu::noinline]] Value evaluate_plainly(std::span<const Value> row, std::int64_t position) {
    // An evaluator that is used once would not repay the making of a formula.
    if (++plain_rows == 2 && (formula = Formula::of(*program, context)))
      formula_width = program->scope->columns().size();
    context.start_row(position);
    return Access::value(evaluate_row(*program, load_row(*program, row, context.arena), context), type);
  }

  std::shared_ptr<const Program> program;
  Type type;
  Context context;
  std::uint64_t plain_rows = 0;
  std::optional<Formula> formula;
  /// The size of the rows that the formula takes.
  std::size_t formula_width = SIZE_MAX;
  std::optional<BatchEvaluator> batches;
};

Evaluator::Evaluator(const Expression& expression) : state_(std::make_unique<State>(Access::program(expression))) {}
Evaluator::Evaluator(Evaluator&&) noexcept = default;
Evaluator& Evaluator::operator=(Evaluator&&) noexcept = default;
Evaluator::~Evaluator() = default;

Value Evaluator::evaluate(std::span<const Value> row, std::int64_t position) {
  State& state = *state_;
  if (row.size() == state.formula_width) {
    const Datum result = state.formula->evaluate(row.data());
    if (!result.is_missing()) return Access::scalar(result, state.type);
  }
  return state.evaluate_plainly(row, position);
}

Column Evaluator::evaluate(const Batch& batch) {
  if (!state_->batches) state_->batches.emplace(state_->program);
  return evaluate_batch(*state_->program, *state_->batches, batch);
}

}  // namespace pql
