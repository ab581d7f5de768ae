#pragma once

#include <optional>

#include "compile/compile.h"
#include "pql/expression.h"

namespace pql {

/// The parts of a program that was compiled with `outline`, with their values on `row` if there is one.
Explanation explain_program(const Program& program, const Outline& outline, std::optional<List> row,
                            std::int64_t position);

}  // namespace pql
