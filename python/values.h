// Single values, between Python and pql.
#pragma once

#include <pybind11/pybind11.h>

#include "pql/pql.h"

namespace pql::python {

namespace py = pybind11;

/// From `integer`, `list<string>` and so on.
Type type_named(std::string_view name);

/// For None, bool, int, float, str, and lists of one of those. Python has already applied its rules.
Value value_of(py::handle object, Type type);
/// None when it is missing. A curve is a list of pairs.
py::object object_of(const Value& value);

/// The members of a Diagnostic, by name.
py::dict fields_of(const Diagnostic& diagnostic);

}  // namespace pql::python
