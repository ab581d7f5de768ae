#pragma once

#include "request.h"

namespace pql::python {

/// Adds `Model` and `run_model`.
void define_models(py::module_& module);

}  // namespace pql::python
