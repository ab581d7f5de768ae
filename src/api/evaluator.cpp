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
      : program(std::move(compiled)), context(program->scope->options()) {}

  std::shared_ptr<const Program> program;
  Context context;
  std::uint64_t plain_rows = 0;
  Formula formula;
  std::optional<BatchEvaluator> batches;
};

Evaluator::Evaluator(const Expression& expression) : state_(std::make_unique<State>(Access::program(expression))) {}
Evaluator::Evaluator(Evaluator&&) noexcept = default;
Evaluator& Evaluator::operator=(Evaluator&&) noexcept = default;
Evaluator::~Evaluator() = default;

Value Evaluator::evaluate_plainly(std::span<const Value> row, std::int64_t position) {
  const Program& program = *state_->program;
  Context& context = state_->context;
  // An evaluator that is used once would not repay the making of a formula.
  if (++state_->plain_rows == 2) formula_ = (state_->formula = Formula::of(program, context)).entry();
  context.start_row(position);
  return Access::value(evaluate_row(program, load_row(program, row, context.arena), context), program.type());
}

Column Evaluator::evaluate(const Batch& batch) {
  if (!state_->batches) state_->batches.emplace(state_->program);
  return evaluate_batch(*state_->program, *state_->batches, batch);
}

}  // namespace pql
