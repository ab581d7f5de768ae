// Lists the parts of an expression that only the rows can show to be mistakes. `query/doubts/` then watches them.
#pragma once

#include <map>
#include <set>

#include "functions/descriptor.h"
#include "syntax/syntax.h"

namespace pql {

struct Operand;

class WatchList {
 public:
  WatchList(Program& program, Builder& build) : program_(program), build_(build) {}

  /// For the operands that a chain adds together.
  void note_sum(Span span, std::span<const Operand> terms);
  /// For a call that has been checked.
  void note_call(const Function& function, std::span<const Operand> operands, const Node* result, Span span);
  void finish();

 private:
  /// A model has its own checks, and source inside a string has no place to point at.
  bool is_watching() const { return program_.scope->model == nullptr && !build_.is_in_string; }
  void note_comparison(std::string_view op, const Operand& column, const Operand& constant);
  void note_bounds(Span conjunction);

  Program& program_;
  Builder& build_;
  /// The columns that are tested for being empty.
  std::set<std::size_t> tested_;
  /// For each `coalesce`, its first argument.
  std::map<const Node*, const Node*> defaulted_;
  /// For each `left` of a column, that column.
  std::map<const Node*, const Node*> cut_;
};

}  // namespace pql
