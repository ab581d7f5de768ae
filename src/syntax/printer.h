#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "syntax/syntax.h"

namespace pql {

/// Operands `first` to `last` of a chain, which are combined before the rest. Only the checker knows these, since
/// types decide how `+` and `-` group.
struct Group {
  std::size_t first = 0;
  std::size_t last = 0;
};
using ChainGroups = std::map<const Syntax*, std::vector<Group>>;

/// The expression with parentheses around each inner operator, and around `groups`. Operators and literals keep their
/// spelling in `source`. Without groups, parsing the result gives the same tree.
std::string print(const Syntax& root, std::string_view source, const ChainGroups& groups = {});

}  // namespace pql
