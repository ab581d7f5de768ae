#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tree/context.h"

namespace pql {

/// A pattern of Java's `String.format`, read once.
class Format {
 public:
  /// Throws an evaluation error where Java would throw.
  explicit Format(std::string_view pattern);

  std::string apply(const Call& call, List values) const;

  struct Specifier {
    bool has(char flag) const { return flags.find(flag) != std::string::npos; }

    /// The text before it, and the specifier as it was written.
    std::string before;
    std::string spelling;
    std::size_t value = 0;
    std::string flags;
    std::optional<std::size_t> width;
    std::optional<std::size_t> precision;
    /// In lower case.
    char conversion = 's';
    bool upper_case = false;
  };

 private:
  std::vector<Specifier> specifiers_;
  std::string tail_;
};

}  // namespace pql
