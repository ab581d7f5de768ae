// The cells of an Arrow array, a window at a time.
#pragma once

#include "table/formats/arrow/arrow_field.h"
#include "table/source.h"

namespace pql {

/// Thrown for a cell that cannot be read. `row` counts from the start of the window.
struct BadArrowCell {
  std::size_t row = 0;
  std::string what;
  Wording hint = {};
};

class ArrowCells {
 public:
  /// As `BlockReader::cells`, for the `count` rows from `first`. The vector points into the array where the layout
  /// allows, and is valid until the next call. Of geometry, only the `wanted` rows are read.
  Vector read(const ArrowField& field, const ArrowArray& array, std::int64_t first, std::size_t count, Arena& arena,
              Selection wanted = {});

 private:
  InstructionSet set_ = best_instruction_set();
  CellBuffer copies_;
};

}  // namespace pql
