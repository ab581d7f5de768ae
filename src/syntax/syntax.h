// The tree that the parser builds.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "core/datum.h"
#include "core/span.h"
#include "syntax/operators.h"

namespace pql {

struct Syntax {
  /// A run of binary operators of one level is one `chain`, so a long run does not make a deep tree.
  /// `braces` is `{...}`. The operands of a `text_template` are its pieces of text and its expressions.
  enum class Kind : std::uint8_t { literal, name, call, braces, prefix, chain, text_template };

  /// An operator as it was written.
  struct Link {
    const Operator* op = nullptr;
    Span span;
  };

  Kind kind = Kind::literal;
  Span span;
  /// With the parentheses around it, if there are any.
  Span outer;
  Datum value;
  std::string_view name;
  std::vector<const Syntax*> operands;
  /// A prefix has one. In a chain, link i stands before operand i + 1.
  std::vector<Link> links;

  bool is_parenthesised() const { return outer.begin != span.begin; }
};

/// Owns the nodes. Names point into the source, which must outlive the tree.
struct SyntaxTree {
  std::deque<Syntax> nodes;
  Arena strings;
  const Syntax* root = nullptr;
  /// The deepest level of nesting reached.
  int nesting = 0;
};

}  // namespace pql
