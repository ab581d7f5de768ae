#pragma once

#include <algorithm>
#include <deque>
#include <memory>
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
  std::string origin;
  const Node* root = nullptr;
  std::vector<Type> variables;
  /// Ascending.
  std::vector<std::size_t> columns;
  std::vector<Diagnostic> warnings;
  /// What pql has and Patchworks may lack, and in a model, the reverse.
  std::vector<Mention> extensions;
  std::vector<Mention> unknown_functions;
  /// Some part is of unknown type or value, so the program cannot be evaluated.
  bool has_unknowns = false;
  /// The deepest level of nesting, which a computed `eval` adds to.
  int nesting = 0;

  std::deque<Node> nodes;
  Arena constants;
};

}  // namespace pql
