#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pql/type.h"
#include "pql/value.h"

namespace pql {

/// Past one of these, an error of kind `limit` names it.
struct Limits {
  std::size_t expression_bytes = std::size_t{4} << 20;
  /// Brackets, calls, prefix operators and `eval`. Each level takes stack, so raise it with care.
  int nesting = 256;
  /// A computed string, or the elements of a computed list.
  std::size_t string_bytes = std::size_t{64} << 20;
  /// The effort of one regular-expression match.
  std::uint32_t regex_steps = 10'000'000;
};

/// A small table held in memory, for `tablemap`, `tablerange` and `tablelist`.
struct LookupTable {
  Schema schema;
  std::vector<std::vector<Value>> rows;
};

/// A function of the host program. Functions of one name may differ in their parameters, and hide a built-in one.
struct HostFunction {
  std::string name;
  std::vector<Type> parameters;
  Type result = Type::number();
  /// Must be safe to call from several threads, and give equal results for equal arguments: it may be called once
  /// for constants, or twice for a row. It never sees a missing argument. What it throws becomes an evaluation error.
  std::function<Value(std::span<const Value> arguments)> call;
};

/// All that an expression can see besides the row.
struct Options {
  std::map<std::string, Value, std::less<>> constants;
  std::map<std::string, std::shared_ptr<const LookupTable>, std::less<>> tables;
  std::vector<HostFunction> functions;
  /// What `getenv` finds first, and whether it may go on to the environment of the process.
  std::map<std::string, std::string, std::less<>> environment;
  bool use_process_environment = false;
  /// The values of `offset()`, `year()` and `period()`, and the seed of `random()`. If just one of the first two is 0,
  /// it takes the other's value, unless `gives_offset_and_year`.
  double offset = 0;
  double year = 0;
  std::int32_t period = 0;
  std::uint64_t seed = 0;
  /// When set, any other type is an error, except that an integer becomes a number.
  std::optional<Type> result_type;
  Limits limits;
  bool gives_offset_and_year = false;
};

}  // namespace pql
