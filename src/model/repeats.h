#pragma once

#include <functional>

#include "model/rule_compiler.h"

namespace pql {

/// Unrolls `repeat` elements.
class Repeats {
 public:
  Repeats(Model& model, RuleCompiler& compiler, Problems& problems)
      : model_(model), compiler_(compiler), problems_(problems) {}

  /// Visits the children, and those of each repeat once for each turn, with that turn's variables set.
  void for_each_child(const XmlElement& parent, const std::function<void(const XmlElement&)>& visit);

 private:
  /// The variables of one turn, each named by what follows `repeat.NAME`.
  using Turn = std::vector<std::pair<std::string, std::string>>;

  std::optional<std::vector<Turn>> turns_of(const XmlElement& repeat);
  std::optional<std::vector<Turn>> count_turns(const XmlElement& repeat);
  std::optional<std::vector<Turn>> list_turns(const XmlElement& repeat);
  std::optional<std::vector<Turn>> table_turns(const XmlElement& repeat);
  void spend(const XmlElement& repeat, double turns);
  void skip(const XmlElement& element, Place repeat);

  Model& model_;
  RuleCompiler& compiler_;
  Problems& problems_;
  double turns_ = 0;
  /// How often the element being visited will be, if the repeats around it are even.
  double multiplier_ = 1;
};

/// The rows that pass an element's `select`, in any of the `readings` of one table. Nothing if that cannot be known.
std::optional<std::vector<std::size_t>> selected_rows(const XmlElement& element,
                                                      std::span<const LookupTable* const> readings,
                                                      RuleCompiler& compiler);

}  // namespace pql
