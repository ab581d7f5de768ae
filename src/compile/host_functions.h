// Calls of the functions that a host program has registered.
#pragma once

#include <span>
#include <string_view>

#include "compile/checker.h"

namespace pql {

bool is_host_function(std::string_view name, const Options& options);
const Node* call_host_function(std::string_view name, std::span<const Operand> operands, Builder& build);

}  // namespace pql
