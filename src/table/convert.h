#pragma once

#include "table/column_type.h"

namespace pql {

/// Thrown for a cell that the column's type does not allow.
struct Misfit {
  std::size_t row;
};

/// The values of `count` cells.
Vector convert_cells(const Vector& cells, std::size_t count, const Reading& reading, InstructionSet set, Arena& arena);

}  // namespace pql
