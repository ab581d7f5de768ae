#pragma once

#include "request.h"

namespace pql::python {

/// Adds `run_recipe`, and the rows that it gives.
void define_recipes(py::module_& module);

}  // namespace pql::python
