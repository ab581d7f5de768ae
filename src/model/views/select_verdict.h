// Whether one select matches some fields, and if not, why.
#pragma once

#include "model/eval/rule_runner.h"

namespace pql {

/// Its statement, with the variables of any `repeat` that it uses.
std::string statement_text(const Select& select);

/// Empty if it matches. Otherwise the part of its statement that is false, with the values of the fields in that part.
std::string why_not(const CompiledModel& model, RuleRunner& runner, const Select& select, const FieldValues& fields);

}  // namespace pql
