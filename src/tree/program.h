#pragma once

#include <algorithm>
#include <deque>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "pql/error.h"
#include "tree/node.h"
#include "tree/scope.h"

namespace pql {

/// A use of something that a model's author should know of.
struct Mention {
  Span span;
  std::string what;
};

/// What a function does with text, which says what may be wrong with a column that it is given.
enum class TextUse : std::uint8_t { other, matched, ordered };

/// Calls `visit(column)` for each column of text whose blanks reach the ends of the node's value.
template <class Visit>
void for_each_padding_source(const Node& node, Visit visit) {
  if (node.type != Type::string()) return;
  if (node.kind == Node::Kind::column) return visit(node.index);
  if (node.kind != Node::Kind::choice && !node.operation.keeps_padding) return;
  for (const Node* argument : node.arguments) for_each_padding_source(*argument, visit);
}

/// A sum of several terms that come from the row. One missing term makes it missing.
struct WatchedSum {
  struct Term {
    std::uint32_t probe;
    Span span;
    /// The term is a `coalesce`, and the probe is that of its first argument.
    bool has_default;
  };

  Span span;
  std::vector<Term> terms;
};

/// A comparison of a column of text with constants that start as dates do.
struct DateComparison {
  std::size_t column;
  std::uint32_t probe;
  /// As it would be with the column on the left.
  std::string_view op;
  std::vector<std::string> dates;
  Span column_span;
  Span dates_span;
  /// Another part of the expression deals with the rows that have no date.
  bool is_guarded = false;
  /// It is the start of the column that is compared, as `left` gives it.
  bool is_cut = false;
};

/// In a model, a test of whether a column holds exactly this constant.
struct TextTest {
  std::size_t column;
  std::string text;
  /// Of the constant, or of the list that it is in.
  Span span;
};

/// A compiled expression. Nothing changes it once it is built.
struct Program {
  Type type() const { return root->type; }
  /// Whether some call depends on more than the columns.
  bool varies() const {
    return std::ranges::any_of(nodes, [](const Node& node) { return node.operation.varies; });
  }

  std::shared_ptr<const Scope> scope;
  std::string source;
  /// Where the source came from, for messages.
  Wording origin;
  const Node* root = nullptr;
  std::vector<Type> variables;
  /// Ascending.
  std::vector<std::size_t> columns;
  std::vector<Diagnostic> warnings;
  std::set<std::pair<std::size_t, TextUse>> text_uses;
  /// The constant texts with which columns are compared.
  std::set<std::pair<std::size_t, std::string>> compared_texts;
  std::vector<TextTest> text_tests;
  /// What only the rows can show to be a mistake.
  std::vector<WatchedSum> sums;
  std::vector<DateComparison> date_comparisons;
  std::uint32_t probes = 0;
  /// The warning to give if the result is used as a number. Null unless it has dropped a remainder.
  std::shared_ptr<const Truncation> truncation;
  /// What pql has and Patchworks may lack, and in a model, the reverse.
  std::vector<Mention> extensions;
  std::vector<Mention> unknown_functions;
  /// Some part is of unknown type or value, so the program cannot be evaluated.
  bool has_unknowns = false;
  /// It calls `offset()` in a model, perhaps in source that it gives to a lookup.
  bool varies_with_offset = false;
  /// The deepest level of nesting, which a computed `eval` adds to.
  int nesting = 0;

  std::deque<Node> nodes;
  Arena constants;
};

}  // namespace pql
