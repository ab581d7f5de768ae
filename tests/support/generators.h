// Random well-typed expressions, and tables for them, rich in the values at which things go wrong.
#pragma once

#include <string>
#include <vector>

#include "pql/pql.h"

namespace pql::test {

const Schema& generated_schema();
const Options& generated_options();

/// Within a property. With `numeric_only`, it has just the operators and columns of arithmetic.
std::string generate_expression(bool numeric_only = false);
std::vector<std::vector<Value>> generate_rows(std::size_t count);

/// All the text that expressions are made from.
std::string generator_vocabulary();

}  // namespace pql::test
