#pragma once

#include "model/select_index.h"

namespace pql {

/// Finds the selects that a stratum matches. Statements that read the same fields are evaluated together, and only once
/// for each combination of those fields' values.
class Matcher {
 public:
  Matcher(const Model& model, RuleRunner& runner);

  /// The matching selects that have this part, in order; just the first if the model says `solo`.
  template <class Part>
  std::vector<const Select*> matching(const FieldValues& fields, std::optional<Part> Select::*part) {
    std::vector<const Select*> found;
    for (const auto& [select, is_certain] : outcomes(fields)) {
      if (!(select->*part)) continue;
      if (!is_certain) runner_.note_skipped(select->statement.place);
      if (is_certain) found.push_back(select);
      if (model_.takes_first_match) break;
    }
    return found;
  }

  bool was_reached(std::size_t select) const { return reached_[select]; }

 private:
  /// A select that matches or, if it is not certain, might.
  struct Outcome {
    const Select* select;
    bool is_certain;
  };

  struct Family {
    SelectIndex selects;
    std::unordered_map<std::string, std::vector<Outcome>> known;
  };

  const std::vector<Outcome>& outcomes(const FieldValues& fields);

  const Model& model_;
  RuleRunner& runner_;
  std::map<std::vector<std::size_t>, Family> families_;
  std::vector<bool> reached_;
  std::optional<std::string> last_key_;
  std::vector<Outcome> last_outcomes_;
};

}  // namespace pql
