#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/problems.h"

namespace pql {

/// Finds the texts that another is a slip for. Forest codes such as `SB` and `SW`, or `ICHmk` and `ICHmw`, are close to
/// each other by design, so only a word can be misspelled.
class NearTexts {
 public:
  /// It must outlive this.
  void add(std::string_view text);
  /// Those that differ from `typed` in case or blanks; or else, in a letter or two of one word.
  std::vector<std::string> near(std::string_view typed, Problems& problems) const;

 private:
  std::multimap<std::string, std::string_view> by_letters_;
  std::multimap<std::string, std::string_view> by_digits_;
};

}  // namespace pql
