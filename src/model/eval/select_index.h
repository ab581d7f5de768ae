// Finds the few selects that a stratum may match, so that the time does not grow with strata times selects.
//
// A generated model has a select for each stratum, such as `au eq 7 and origin in 'N,P' and ...`. The tests of a field
// against constants at the start of a statement give it keys, here (7, N) and (7, P). For a stratum with any other key
// the statement is false before its remaining parts run, so passing it over hides no fault.
#pragma once

#include <map>
#include <unordered_map>

#include "model/eval/rule_runner.h"

namespace pql {

class SelectIndex {
 public:
  void add(std::size_t select, const Rule& statement);
  /// In no order.
  std::vector<std::size_t> candidates(const FieldValues& fields) const;

 private:
  struct Group {
    std::vector<std::size_t> selects;
    std::unordered_map<std::string, std::vector<std::size_t>> by_key;
  };

  /// By the fields that make up the key.
  std::map<std::vector<std::size_t>, Group> groups_;
};

}  // namespace pql
