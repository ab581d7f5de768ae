#pragma once

#include "functions/library.h"

namespace pql {

/// Every operator and function of the language.
const Library& builtins();

}  // namespace pql
