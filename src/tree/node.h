// The typed tree: what the checker builds and both evaluators run.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/datum.h"
#include "core/span.h"

namespace pql {

struct Call;
struct BatchCall;
class VectorBuffer;

/// Names a call's meaning, so that an evaluator can do it faster than by calling the scalar form.
enum class Kernel : std::uint8_t {
  none,
  add,
  subtract,
  multiply,
  divide,
  remainder,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  not_equal,
  logical_not,
  widen,
  is_member,
  concatenate,
  /// Of numbers.
  in_range,
  curve_at,
  /// A function from one or two numbers to a number, in `Operation::math`.
  math,
};

/// What a call does to one row.
struct Operation {
  Datum (*scalar)(const Call&) = nullptr;
  Kernel kernel = Kernel::none;
  /// Otherwise a missing argument gives a missing result, and `scalar` is not called.
  bool takes_missing = false;
  /// The result depends on more than the arguments, so it is never a constant.
  bool varies = false;
  double (*math)(double, double) = nullptr;
  /// Its text starts and ends as that of its one argument does, blanks and all.
  bool keeps_padding = false;
  /// A kernel of the call's own, which does as `run_kernel` does.
  bool (*batch)(const BatchCall&, const VectorBuffer&) = nullptr;
};

enum class Typing : std::uint8_t {
  fixed,
  /// A column with no value at all: a string, unless its use needs another type.
  undecided,
  /// In a model, text from a CSV column of `Y` and `N`: a string, unless its use needs a boolean.
  yes_no,
  /// Known only on each row, so it may be the argument of nothing but a conversion or a hint.
  per_row,
  /// One of several types, which are in `prepared[0]`. Such a node is checked but never evaluated.
  unknown,
};

struct Node;
using Nodes = std::vector<const Node*>;

/// Every lazy form of the language is built from these few kinds.
struct Node {
  enum class Kind : std::uint8_t {
    constant,
    column,
    /// Evaluates every argument, then the operation.
    call,
    /// `and` and `or` over any number of arguments.
    all,
    any,
    /// Pairs of a condition and a value, then the value for when no condition is true.
    choice,
    sequence,
    set_variable,
    get_variable,
  };

  bool is_constant() const { return kind == Kind::constant; }

  Kind kind = Kind::constant;
  Typing typing = Typing::fixed;
  Type type = Type::string();
  Span span;
  /// Of a column or a variable.
  std::uint32_t index = 0;
  /// The longest way down to a leaf.
  std::uint32_t height = 0;
  /// From 1, if the batch evaluator is to note on which rows it has had a value.
  std::uint32_t probe = 0;
  Datum value;
  Nodes arguments;
  Operation operation;
  /// What the call prepared from its constants; the operation knows the types.
  std::vector<std::shared_ptr<const void>> prepared;
};

}  // namespace pql
