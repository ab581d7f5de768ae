// Warnings for expressions that are legal, but probably do not mean what their author does.
#pragma once

#include "compile/checker.h"

namespace pql {

/// Before a call is checked: a list with blanks after its commas, and what the call does with columns of text.
void warn_of_operands(Builder& build, const Function& function, std::span<const Operand> operands);
/// After it: notes that the result has dropped a remainder, or was made from a value that has.
void follow_truncation(Builder& build, const Function& function, std::span<const Operand> operands, const Node* result,
                       std::string_view source);

/// For `2020` where a column has that name. A number in parentheses is taken to be meant.
void warn_of_numbers_as_names(Builder& build, const Program& program, const SyntaxTree& tree);

/// For `dbh^2` on integers, which is an exclusive or.
void warn_if_power_meant(Builder& build, const Syntax& chain, std::string_view source);
/// For the same on other types, which is an error.
void hint_at_power(Error& error, const Builder& build, const Syntax& chain, std::span<const Operand> operands,
                   std::string_view source);
/// In `x^2/4` the division is mended by writing the power, and not by a fix of its own.
void drop_fixes_within_powers(std::vector<Diagnostic>& warnings);

/// In a model, keeps the constants that a call tests a field for.
void note_tested_texts(Builder& build, const Function& function, std::span<const Operand> operands);

}  // namespace pql
