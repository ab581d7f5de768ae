// Whole columns, between NumPy's buffers and pql. Only the buffer protocol is used, so any NumPy will do.
#pragma once

#include "values.h"

namespace pql::python {

/// `inputs` has None for each column that is not read, and otherwise a tuple: its name; a buffer of bool, int32, int64,
/// float64 or objects; a buffer that is true where a value is missing, or None; and for int32 codes, the strings that
/// they stand for, or None.
///
/// A boolean, integer or number result is written to the buffers `values` (bool, int64 or float64) and `missing`. Any
/// other is given as a list.
py::list evaluate_columns(const Expression& expression, std::size_t rows, std::int64_t first_row,
                          const py::list& inputs, const py::buffer& values, const py::buffer& missing);

}  // namespace pql::python
