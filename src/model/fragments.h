#pragma once

#include <functional>

#include "model/rule_runner.h"
#include "query/plan/plan.h"

namespace pql {

struct Fragment {
  const FieldValues& fields;
  Datum block;
  Datum age;
  Datum area;
  std::int64_t place;
};

/// Visits the fragments that are not excluded, in order. If one of the model's expressions fails on a fragment, that is
/// reported, the expression is marked unusable, and the result is false: what was visited should be thrown away.
bool for_each_fragment(Model& model, const Plan& plan, Problems& problems,
                       const std::function<void(const Fragment&)>& visit);

/// Visits the first fragment on which all these columns of the plan are true, and says whether it is excluded. If it
/// is, it has no values.
void visit_first_fragment(Model& model, const Plan& plan, std::span<const std::size_t> conditions,
                          const std::function<void(const Fragment&, bool is_excluded)>& visit);

/// The columns of a CSV file or a sheet that hold nothing but `Y` and `N`, which Patchworks reads as boolean.
std::set<std::size_t> yes_no_columns(OpenTable& table);

/// The table that a model knows as `fragments`. Its rows are loaded only if the XML might use more than its column
/// names.
LookupTable fragments_as_table(OpenTable& table, const XmlElement& root);

}  // namespace pql
