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

/// For what holds Python's objects, and whose last owner may be a thread without the GIL.
template <class T>
std::shared_ptr<T> shared_with_gil(T held) {
  return {new T(std::move(held)), [](T* last) {
            const py::gil_scoped_acquire gil;
            delete last;
          }};
}

}  // namespace pql::python
