// One descriptor says all there is to say of an operator or function: the checker, both evaluators, completion and the
// reference are made from it, and its examples run as tests.
#pragma once

#include <cstdint>
#include <limits>
#include <string_view>
#include <vector>

#include "tree/builder.h"

namespace pql {

/// One signature with its implementation; `overload()` makes one from a plain lambda.
struct Overload {
  std::vector<Type> parameters;
  Type result = Type::string();
  Operation operation;
  /// Makes what the operation wants from its constant arguments.
  Prepared (*prepare)(const Nodes& arguments) = nullptr;
};

/// Thrown when the types of the arguments do not fit. The checker words the error.
struct Mismatch {};

/// What the few functions that name a column or hold more source need of the checker.
class Compiler {
 public:
  virtual ~Compiler() = default;
  virtual const Node* named_column(std::string_view name) = 0;
  /// Checks `source` as a part of this expression, with variables of its own.
  virtual const Node* inline_source(std::string_view source) = 0;
  virtual int nesting() const = 0;
  /// The source of the call's argument, for a hint.
  virtual std::string argument_text(std::size_t i) const = 0;
  /// A hint whose fix puts that argument inside a call of `function`.
  virtual Wording wrapping_argument(Wording hint, std::size_t i, std::string_view function) const = 0;
};

struct Function;

/// A call that is being checked.
struct CallSite {
  Type type(std::size_t i) const { return arguments[i]->type; }
  /// Argument `i` converted to `type`.
  const Node* argument(std::size_t i, Type type) const;
  /// Argument `i` as a list; a string is cut at its commas.
  const Node* list_argument(std::size_t i) const;
  /// String argument `i`, if it is constant.
  std::optional<std::string_view> constant_text(std::size_t i) const;
  /// `nodes`, all converted to their common type.
  Nodes unified(Nodes nodes) const;
  /// The call of the first of `overloads` that fits.
  const Node* call_overload(const std::vector<Overload>& overloads) const;

  const Function& function;
  Builder& build;
  Compiler& compiler;
  Nodes arguments;
};

struct Example {
  std::string_view source;
  /// As a literal. Empty for an example that needs a table or a model, or whose value is left to chance.
  std::string_view result = {};
};

struct Arity {
  static constexpr std::size_t any = std::numeric_limits<std::size_t>::max();
  std::size_t least = 0;
  std::size_t most = 0;
};

struct Function {
  /// Separated by blanks. An operator has the first of its spellings here.
  std::string_view names;
  std::string_view usage;
  /// D, U, N or X: see docs/compatibility.md.
  std::string_view marks;
  std::string_view summary;
  std::vector<Example> examples;
  /// Most functions are just a list of overloads, which also gives their arity.
  std::vector<Overload> overloads = {};
  /// The others have a `check`, which returns the node for a call or throws.
  Arity arity = {};
  const Node* (*check)(const CallSite&) = nullptr;
  /// A conversion or a hint: its first argument may be of a type that is known only on each row.
  bool settles_type = false;
  TextUse text_use = TextUse::other;
  /// Its first argument is looked for in its second, which may be a string of items between commas.
  bool takes_key_list = false;
};

struct Family {
  std::string_view title;
  std::vector<Function> functions;
};

}  // namespace pql
