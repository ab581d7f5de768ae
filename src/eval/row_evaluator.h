// The plain evaluator. It is the reference: property tests hold every faster one to it.
#pragma once

#include <span>
#include <unordered_map>

#include "pql/value.h"
#include "tree/context.h"
#include "tree/program.h"

namespace pql {

/// The value of each node that ran.
using Trace = std::unordered_map<const Node*, Datum>;

/// `row` has a value for each column that the program reads. The result may live in the context's arena.
Datum evaluate_row(const Program& program, List row, Context& context, Trace* trace = nullptr);

/// The columns that the program reads, taken from a host's row and checked against the schema.
List load_row(const Program& program, std::span<const Value> row, Arena& arena);

}  // namespace pql
