#pragma once

#include "model/eval/select_index.h"

namespace pql {

/// Finds the selects that a stratum matches. Statements that read the same fields are evaluated together, and only once
/// for each combination of those fields' values.
class Matcher {
 public:
  Matcher(const CompiledModel& model, RuleRunner& runner);

  /// They last until the next call.
  SelectMatches match(const FieldValues& fields);

  /// For each select, whether some fields may have matched it.
  std::vector<bool> reached;

 private:
  struct Family {
    SelectIndex selects;
    std::unordered_map<std::string, std::vector<SelectMatch>> known;
  };

  const CompiledModel& model_;
  RuleRunner& runner_;
  std::map<std::vector<std::size_t>, Family> families_;
  std::optional<std::string> last_key_;
  std::vector<SelectMatch> last_matches_;
};

}  // namespace pql
