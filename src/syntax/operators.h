// The one table of operators, from which the lexer, the parser and the reference take spellings and precedence.
#pragma once

#include <array>
#include <string_view>

namespace pql {

/// Level 1 binds tightest.
constexpr int prefix_level = 1;
constexpr int sum_level = 3;
constexpr int relation_level = 5;
constexpr int and_level = 12;
constexpr int or_level = 13;
constexpr int sequence_level = 14;

struct Operator {
  /// The first is the name of the operator's descriptor. Letter case is ignored.
  std::array<std::string_view, 3> spellings;
  int level;
  bool is_prefix = false;

  constexpr std::string_view name() const { return spellings[0]; }
  constexpr bool is_binary() const { return level != prefix_level; }
};

inline constexpr Operator operators[] = {
    {{"~"}, prefix_level, true},
    {{"not", "!"}, prefix_level, true},
    {{"*"}, 2},
    {{"/"}, 2},
    {{"%"}, 2},
    {{"+"}, sum_level, true},
    {{"-"}, sum_level, true},
    {{"<<"}, 4},
    {{">>"}, 4},
    {{">>>"}, 4},
    {{"<", "lt"}, relation_level},
    {{"<=", "le"}, relation_level},
    {{">", "gt"}, relation_level},
    {{">=", "ge"}, relation_level},
    {{"in"}, 6},
    {{"inIgnoreCase"}, 6},
    {{"!=", "ne"}, 7},
    {{"=", "==", "eq"}, 8},
    {{"&"}, 9},
    {{"^"}, 10},
    {{"|"}, 11},
    {{"and", "&&"}, and_level},
    {{"or", "||"}, or_level},
    {{";"}, sequence_level},
};

/// Null when no operator is spelled so.
const Operator* find_operator(std::string_view spelling);

}  // namespace pql
