#pragma once

#include <string>
#include <vector>

#include "model/load/rule_compiler.h"
#include "model/load/text_table.h"

namespace pql {

struct NamedCurve {
  std::string id;
  std::vector<Point> points;
};

/// The curves of a `curvetable`, in the order in which they first appear. `columns` are its `column` children.
/// Nothing, once the reason has been reported, if they cannot be known.
std::optional<std::vector<NamedCurve>> curves_of_table(const XmlElement& element,
                                                       const std::vector<const XmlElement*>& columns,
                                                       const TextTable& table, RuleCompiler& compiler,
                                                       Problems& problems);

/// An attribute that holds a plain, finite number. One that does not is reported.
double number_in(const XmlElement& element, std::string_view attribute, double otherwise, Problems& problems);

}  // namespace pql
