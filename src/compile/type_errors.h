// The wording of type errors, with hints in the user's own names and values.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "compile/checker.h"

namespace pql {

struct Surroundings {
  std::string_view source;
  const Scope& scope;
};

/// For operands that `function` does not take. `spelling` is the operator as written, and empty for a function.
Error mismatch_error(const Function& function, std::string_view spelling, std::span<const Operand> operands, Span span,
                     const Surroundings& around);
Error wrong_count(std::string_view name, const Function& function, std::size_t count);
Error wrong_result(const Operand& result, std::span<const Type> wanted, const Surroundings& around);
Error untyped_call(std::string_view call);
Error untyped_list();

/// `A = null`.
std::optional<Error> comparison_with_null(const Syntax& chain, const Surroundings& around);
/// `1 < AGE < 5`.
void hint_at_chained_comparison(Error& error, const Syntax& chain, std::string_view source);

/// Says in its context what gave the columns among `operands` their types.
void explain_columns(Error& error, std::span<const Operand> operands, const Scope& scope);

}  // namespace pql
