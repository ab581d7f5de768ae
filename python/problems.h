// Problems, as pql/_errors.py takes them.
#pragma once

#include "values.h"

namespace pql::python {

/// The members by name. The texts spell options as keywords.
py::dict fields_of(Diagnostic diagnostic);

/// A keyword is given once, so a fix that adds to an option must repeat the values that the call `gave` it.
void keep_given_values(Diagnostic& diagnostic, std::span<const OptionValue> gave);

/// For each, its fields and its count.
py::list problems_of(const ModelReport& report, std::span<const OptionValue> gave = {});

}  // namespace pql::python
