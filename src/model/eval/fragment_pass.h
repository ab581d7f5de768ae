// Evaluates a model's input and its fields on the rows of the fragments.
#pragma once

#include <functional>

#include "model/eval/rule_runner.h"
#include "query/exec/frame.h"

namespace pql {

struct Fragment {
  const FieldValues& fields;
  Datum block;
  Datum age;
  Datum area;
  RowLocation place;
};

/// Thrown through a pass, in the turn of the first row on which a rule has no value.
struct FailedRule {
  const Rule* rule;
  Unknown why;
  std::optional<Error> error = {};
};

struct FragmentVisitor {
  /// For each fragment that is not excluded, in order.
  std::function<void(const Fragment&)> fragment;
  /// For each window of rows, in order. Those that are not excluded have `areas`.
  std::function<void(Frame&, const Vector& areas)> window = {};
};

void for_each_fragment(const CompiledModel& model, const Plan& plan, const FragmentVisitor& visit);

/// Visits the first fragment on which all the conditions are true, and says whether it is excluded. If it is, it has no
/// values. The conditions see its columns, and the model's fields and constants.
void visit_first_fragment(const CompiledModel& model, Plan plan, std::span<const std::string> conditions,
                          const std::function<void(const Fragment&, bool is_excluded)>& visit);

}  // namespace pql
