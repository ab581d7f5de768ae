#pragma once

#include "table/typing/column_type.h"

namespace pql {

/// Thrown for a cell that the column's type does not allow.
struct Misfit {
  std::size_t row;
};

/// Whether typed cells can become values of `type` without going through their text.
bool converts_directly(const Vector& cells, Type type);

/// The values of `count` cells, which are text or else convert directly.
Vector convert_cells(const Vector& cells, std::size_t count, const ColumnDecoding& decoding, InstructionSet set,
                     Arena& arena);

}  // namespace pql
