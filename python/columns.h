// Whole columns, between NumPy's buffers and pql. Only the buffer protocol is used, so any NumPy will do.
#pragma once

#include "values.h"

namespace pql::python {

struct Frame {
  std::size_t rows;
  std::int64_t first_row;
  /// None for each column that is not read, and otherwise a tuple: its name; a buffer of bool, int32, int64, float64 or
  /// objects; a buffer that is true where a value is missing, or None; and for codes, the strings that they stand for,
  /// or None.
  py::list inputs;
};

/// For a boolean, an integer or a number: fills `values` (bool, int64 or float64) and `missing`.
void evaluate_scalars(const Expression& expression, const Frame& frame, const py::buffer& values,
                      const py::buffer& missing);
py::list evaluate_objects(const Expression& expression, const Frame& frame);
/// Writes them to the start of a buffer of int64, and gives their number.
std::size_t find_true_rows(const Expression& expression, const Frame& frame, const py::buffer& positions);

}  // namespace pql::python
