// A fast path for one row at a time, when the result is a number or a condition.
//
// The tree is flattened into steps on an array of doubles, which hold integers and booleans exactly. Each step calls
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
  /// For a program of another kind, a formula that gives up on every row.
  static Formula of(const Program& program, Context& context);

  /// Missing when it gives up.
  Datum evaluate(std::span<const Value> row) {
    if (row.size() != width_) return {};
    return steps_.front().run(steps_.data(), registers_.data(), row.data());
  }

  struct ScalarCall;
  struct Step;
  using Run = Datum (*)(const Step* step, double* registers, const Value* row);

  struct Step {
    Run run = nullptr;
    /// Registers, except that a jump has the number of steps to skip in `b`.
    std::uint16_t out = 0;
    std::uint16_t a = 0;
    std::uint16_t b = 0;
    std::uint16_t c = 0;
    /// For a step that loads: the places in the row, in bytes, of the values for registers `out` and on.
    std::uint32_t offsets[4] = {};
    double (*math)(double, double) = nullptr;
    const ScalarCall* call = nullptr;
  };

 private:
  friend class FormulaBuilder;

  std::size_t width_ = SIZE_MAX;
  std::vector<Step> steps_;
  std::vector<double> registers_;
  std::vector<std::shared_ptr<const ScalarCall>> calls_;
};

}  // namespace pql
