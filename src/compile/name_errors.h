// The wording of errors for names that are not found.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "core/span.h"
#include "tree/scope.h"

namespace pql {

/// If one name is clearly meant, `add_fix(hint, that name)` gives the hint with its fix.
Error unknown_name(std::string_view name, const Scope& scope,
                   const std::function<Wording(Wording, const std::string&)>& add_fix = {});
Problem column_case_warning(std::string_view typed, const std::string& found, Wording hint = {});
/// Those that are not operators.
std::vector<std::string> function_names(const Scope& scope);
Error unknown_function(std::string_view source, Span span, const Scope& scope);

}  // namespace pql
