// A fast path for one row at a time, when the result is a number or a condition.
//
// The tree is flattened into steps on doubles, which hold integers and booleans exactly. Each step calls
// the next. Cheap operands of `and`, `or` and `if` are computed whether needed or not, since a mispredicted branch
// costs more than they do; dear ones are jumped over. On anything unusual, such as a missing value or an overflow, the
// formula gives up and the row goes to the plain evaluator.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "pql/value.h"
#include "tree/context.h"
#include "tree/program.h"

namespace pql {

class Formula {
 public:
  Formula() = default;
  /// Not copied, since its steps point at each other.
  Formula(Formula&&) = default;
  Formula& operator=(Formula&&) = default;

  /// For a program of another kind, a formula that gives up on every row.
  static Formula of(const Program& program, Context& context);

  /// Missing when it gives up.
  Datum evaluate(std::span<const Value> row) {
    return row.size() == width_ ? steps_.front().run(steps_.data(), row.data()) : Datum();
  }

  struct ScalarCall;
  struct Step;
  using Run = Datum (*)(Step* step, const Value* row);

  struct Step {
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

 private:
  friend class FormulaBuilder;

  std::size_t width_ = SIZE_MAX;
  std::vector<Step> steps_;
  std::vector<std::shared_ptr<const void>> owned_;
};

}  // namespace pql
