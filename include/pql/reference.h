#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pql {

/// The release, as `major.minor.patch`.
std::string_view version();

/// What the manual says of one operator or function.
struct FunctionInfo {
  struct Example {
    std::string source;
    /// The value as a literal, or `missing`. Empty when it depends on a table, a model or chance.
    std::string result;
  };

  std::string family;
  /// The main name or symbol, then its aliases.
  std::vector<std::string> names;
  bool is_operator = false;
  std::string usage;
  /// How sure the rule is: D documented by the vendor, U seen in use, N named only, X our extension.
  std::string marks;
  std::string summary;
  std::vector<Example> examples;
};

/// Every operator and function, by family.
std::vector<FunctionInfo> functions();

/// Those that have this name, in any letter case. Throws an Error with the nearest names when there is none.
std::vector<FunctionInfo> functions(std::string_view name);

}  // namespace pql
