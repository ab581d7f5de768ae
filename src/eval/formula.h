// A fast path for one row at a time, when the result is a number or a condition.
//
// The tree is flattened into steps on an array of doubles, which hold integers and booleans exactly. Each step calls
// the next. Cheap operands of `and`, `or` and `if` are computed whether needed or not, since a mispredicted branch
// costs more than they do; dear ones are jumped over. On anything unusual, such as a missing value or an overflow, the
// formula gives up and the row goes to the plain evaluator.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/access.h"
#include "tree/context.h"
#include "tree/program.h"

namespace pql {

class Formula {
 public:
  /// Nothing when the program is not of this kind.
  static std::optional<Formula> of(const Program& program, Context& context);

  /// Missing when it gives up. `row` has a value for each column.
  Datum evaluate(const Value* row) {
    double* registers = registers_.data();
    for (const Input input : inputs_) {
      const Datum& value = Access::datum(row[input.column]);
      if (value.tag() != input.tag) [[unlikely]]
        return {};
      registers[input.target] = input.tag == Tag::number ? value.number() : value.integer();
    }
    if (!steps_.front().run(steps_.data(), registers, row)) [[unlikely]]
      return {};
    return from_register(registers[result_], result_tag_);
  }

  struct ScalarCall;
  struct Step;
  using Run = bool (*)(const Step* step, double* registers, const Value* row);

  struct Step {
    Run run = nullptr;
    /// Registers, except that a jump has the number of steps to skip in `b`.
    std::uint16_t out = 0;
    std::uint16_t a = 0;
    std::uint16_t b = 0;
    std::uint16_t c = 0;
    double (*math)(double, double) = nullptr;
    const ScalarCall* call = nullptr;
  };

  static Datum from_register(double value, Tag tag) {
    if (tag == Tag::number) return Datum(value);
    return tag == Tag::boolean ? Datum(value != 0) : Datum(static_cast<std::int32_t>(value));
  }

 private:
  friend class FormulaBuilder;

  struct Input {
    std::uint32_t column;
    std::uint32_t target;
    Tag tag;
  };

  std::vector<Input> inputs_;
  std::vector<Step> steps_;
  std::vector<double> registers_;
  std::vector<std::shared_ptr<const ScalarCall>> calls_;
  std::uint16_t result_ = 0;
  Tag result_tag_ = Tag::number;
};

}  // namespace pql
