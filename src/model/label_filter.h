#pragma once

#include <optional>

#include "functions/regex.h"

namespace pql {

/// Picks the labels in which a regular expression is found, or all if it is empty. Each thread needs its own.
class LabelFilter {
 public:
  /// `given_as` names the pattern, for an error in it.
  LabelFilter(const std::string& pattern, const Wording& given_as) try {
    if (!pattern.empty()) pattern_.emplace(pattern);
  } catch (const Error& error) {
    throw Problem("wrong-usage", given_as + ": " + error.message, hint_of(error));
  }

  bool picks_all() const { return !pattern_; }
  bool picks(std::string_view label) { return !pattern_ || pattern_->find(context_, label); }

 private:
  std::optional<Regex> pattern_;
  Context context_{Options()};
};

}  // namespace pql
