// A fast path for one row at a time, when the result is a number or a condition.
//
// The tree is flattened into steps on doubles, which hold integers and booleans exactly. Each step calls
// the next. Cheap operands of `and`, `or` and `if` are computed whether needed or not, since a mispredicted branch
// costs more than they do; expensive ones are jumped over. On anything unusual, such as a missing value or an overflow,
// the formula gives up and the row goes to the plain evaluator.
#pragma once

#include <cstdint>
#include <vector>

#include "pql/detail/formula_entry.h"
#include "tree/context.h"
#include "tree/program.h"

namespace pql {

struct detail::FormulaStep {
  using Run = decltype(FormulaEntry::run);

  /// A call of any other function, through its plain form.
  struct ScalarCall {
    const Node& node;
    Context& context;
  };

  Run run = nullptr;
  /// Constants, or the results of earlier steps.
  const double* in[4] = {};
  /// A step keeps its results in itself, so that no load has to wait for the address of a store to be looked up.
  double out[4] = {};
  /// For a step that loads, where its columns are in the row, in bytes. For a jump, how many steps it skips.
  std::uint32_t offsets[4] = {};
  double (*math)(double, double) = nullptr;
  const ScalarCall* call = nullptr;
};

class Formula {
 public:
  Formula() = default;
  /// Not copied, since its steps point at each other.
  Formula(Formula&&) = default;
  Formula& operator=(Formula&&) = default;

  /// For a program of another kind, a formula that takes no row.
  static Formula of(const Program& program, Context& context);

  detail::FormulaEntry entry() {
    return steps_.empty() ? detail::FormulaEntry() : detail::FormulaEntry{width_, steps_[0].run, steps_.data()};
  }

 private:
  friend class FormulaBuilder;

  std::size_t width_ = 0;
  std::vector<detail::FormulaStep> steps_;
  std::vector<std::shared_ptr<const void>> owned_;
};

}  // namespace pql
