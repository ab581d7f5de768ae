// Carries a host's columns into the batch evaluator.
#pragma once

#include "eval/column_builder.h"

namespace pql {

Column evaluate_batch(const Program& program, BatchEvaluator& evaluator, const Batch& batch,
                      std::size_t window = host_window_rows);

}  // namespace pql
