// Chooses a faster way to run a call over a batch than one row at a time, where there is one.
#pragma once

#include <span>

#include "core/instruction_set.h"
#include "core/vector.h"
#include "tree/context.h"

namespace pql {

struct BatchCall {
  InstructionSet set;
  const Node& node;
  std::span<const Vector> arguments;
  /// No argument is missing on these rows. The others may be given any value.
  Selection rows;
  std::size_t row_count;
  Arena& scratch;
  Context& context;
};

/// Writes the values but not their validity. False when there is no kernel, or when a row may fail: a kernel leaves
/// every error to the scalar form.
bool run_kernel(const BatchCall& call, const VectorBuffer& out);

}  // namespace pql
