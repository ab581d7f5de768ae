// What Tab does in the REPL.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace pql::cli {

struct Completion {
  /// What the word being typed must be the start of, in any letter case.
  std::string name;
  /// What replaces it.
  std::string spelling;
};

/// At most one of `replacement` and `choices` is given.
struct Completed {
  /// The word before the cursor.
  std::string word;
  std::string replacement;
  /// A line that lists them, when they have no more in common than the word.
  std::string choices;
};

Completed complete(std::string_view before_cursor, std::span<const Completion> completions);

}  // namespace pql::cli
