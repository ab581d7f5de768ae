// The wording of errors for names that are not found.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "tree/scope.h"

namespace pql {

/// Where one name is clearly meant, it is given the hint and that name, and gives the hint with its fix.
using AddFix = std::function<Wording(Wording, const std::string&)>;

Error unknown_name(std::string_view name, const Scope& scope, const AddFix& add_fix = {});
Problem column_case_warning(std::string_view typed, const std::string& found, Wording hint = {});
/// Those that are not operators.
std::vector<std::string> function_names(const Scope& scope);
Error unknown_function(std::string_view name, const Scope& scope, const AddFix& add_fix = {});

}  // namespace pql
