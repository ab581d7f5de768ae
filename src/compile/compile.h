#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tree/program.h"

namespace pql {

/// What `explain` needs to know of the checker's work.
struct Outline {
  struct Part {
    Span span;
    const Node* node;
  };
  /// Operands come before what is made of them.
  std::vector<Part> parts;
  std::string parenthesised;
};

struct Request {
  std::string_view source;
  /// Where the source came from, for messages.
  Wording origin = {};
  /// The result must convert to one of these; the first that fits is taken. Empty allows any type.
  std::vector<Type> types = {};
  bool is_template = false;
  /// Sets this expression's calls of `random()` apart from those of others.
  std::uint64_t random_stream = 0;
  /// The level of nesting that it starts at, as inside `eval`.
  int nesting = 0;
  Outline* outline = nullptr;
  /// Its values will be added up.
  bool is_summed = false;
  /// The columns are a summary's, so a heading such as `sum(AREA)` stands for its column.
  bool has_headings = false;
};

/// Parses and checks, or throws an Error that points into the source.
std::shared_ptr<const Program> compile_program(const Request& request, std::shared_ptr<const Scope> scope);

/// Makes a fault in source that a string holds into a fault of the call that was given the string.
Error nested_fault(Error inner);

}  // namespace pql
