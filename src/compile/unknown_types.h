// A model checked without its fragments has fields whose type is not known, and may call functions that pql lacks.
// Such a value has a set of possible types. A call is tried with each, and is wrong only if it is wrong with all.
#pragma once

#include <functional>
#include <map>
#include <string>

#include "functions/descriptor.h"

namespace pql {

/// Those that a column of a file can have.
const std::vector<Type>& cell_types();
/// As good as any type at all.
const std::vector<Type>& common_types();

/// One, for a node whose type is known.
std::vector<Type> possible_types(const Node& node);

class UnknownTypes {
 public:
  /// The node for a call with an operand of unknown type, or on such a variable. Null for any other call.
  const Node* check(CallSite site, const std::function<const Node*(const CallSite&)>& check_typed);

 private:
  const Node* check_variable(const CallSite& site);

  std::map<std::string, const Node*, std::less<>> variables_;
};

/// Whether `name` is more likely a misspelling of one of ours than a function that we do not know of.
bool is_near_miss(std::string_view name, const Scope& scope);

}  // namespace pql
