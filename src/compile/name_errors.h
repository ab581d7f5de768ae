// The wording of errors about names.
#pragma once

#include <string_view>

#include "pql/error.h"
#include "tree/scope.h"

namespace pql {

Error unknown_name(std::string_view name, const Scope& scope);
Error unknown_function(std::string_view name, const Scope& scope);

/// Of the built-in functions, without the operators.
std::vector<std::string> function_names(const Scope& scope);

}  // namespace pql
