#pragma once

#include <functional>

#include "model/load/rule_compiler.h"

namespace pql {

/// Unrolls `repeat` elements.
class Repeats {
 public:
  Repeats(CompiledModel& model, RuleCompiler& compiler, Problems& problems)
      : model_(model), compiler_(compiler), problems_(problems) {}

  /// Visits the children, and those of each repeat once for each turn, with that turn's variables set.
  void for_each_child(const XmlElement& parent, const std::function<void(const XmlElement&)>& visit);

 private:
  /// The variables of one turn, each named by what follows `repeat.NAME`.
  using Iteration = std::vector<std::pair<std::string, std::string>>;

  Known<std::vector<Iteration>> turns_of(const XmlElement& repeat);
  Known<std::vector<Iteration>> count_turns(const XmlElement& repeat);
  Known<std::vector<Iteration>> list_turns(const XmlElement& repeat);
  Known<std::vector<Iteration>> table_turns(const XmlElement& repeat);
  void spend(const XmlElement& repeat, double turns);
  void skip(const XmlElement& element, Gap repeat);

  CompiledModel& model_;
  RuleCompiler& compiler_;
  Problems& problems_;
  double turns_ = 0;
  /// How often the element being visited will be, if the repeats around it are even.
  double multiplier_ = 1;
};

/// The rows that pass an element's `select`, in any of the `readings` of one table.
Known<std::vector<std::size_t>> selected_rows(const XmlElement& element, std::span<const LookupTable* const> readings,
                                              RuleCompiler& compiler);

}  // namespace pql
