#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "functions/descriptor.h"

namespace pql {

/// The operators and functions that expressions can call.
class Library {
 public:
  explicit Library(std::vector<Family> families);
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;

  /// Ignores letter case. Null when there is none.
  const Function* find(std::string_view name) const;
  /// Of the functions and the operators.
  std::vector<std::string> names() const;
  const std::vector<Family>& families() const { return families_; }

 private:
  std::vector<Family> families_;
  std::map<std::string, const Function*, std::less<>> by_name_;
};

// One file each.
Family arithmetic_operators();
Family comparison_operators();
Family logic_operators();
Family number_functions();
Family conversion_functions();
Family string_functions();
Family pattern_functions();
Family control_functions();
Family context_functions();
Family list_functions();
Family lookup_functions();
Family curve_functions();
Family model_functions();

}  // namespace pql
