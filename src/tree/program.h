#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "pql/error.h"
#include "tree/node.h"
#include "tree/scope.h"

namespace pql {

/// A use of something that pql has and Patchworks may lack.
struct Extension {
  Span span;
  std::string what;
};

/// A compiled expression. Nothing changes it once it is built.
struct Program {
  Type type() const { return root->type; }

  std::shared_ptr<const Scope> scope;
  std::string source;
  /// Where the source came from, for messages.
  std::string origin;
  const Node* root = nullptr;
  std::vector<Type> variables;
  /// Ascending.
  std::vector<std::size_t> columns;
  std::vector<Diagnostic> warnings;
  std::vector<Extension> extensions;
  /// The deepest level of nesting, which a computed `eval` adds to.
  int nesting = 0;

  std::deque<Node> nodes;
  Arena constants;
};

}  // namespace pql
