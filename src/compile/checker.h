#pragma once

#include <span>

#include "compile/compile.h"
#include "compile/unknown_types.h"
#include "compile/watch_list.h"
#include "functions/descriptor.h"
#include "syntax/printer.h"
#include "syntax/syntax.h"

namespace pql {

/// A checked operand, with where it was written.
struct Operand {
  const Node* node = nullptr;
  Span span;
  /// Null for the part of a chain that has been combined so far.
  const Syntax* syntax = nullptr;
};

/// Turns a syntax tree into a typed tree: resolves names, and has each descriptor check its calls.
class Checker final : private Compiler {
 public:
  Checker(Program& program, const Request& request);

  void check_whole(const SyntaxTree& tree);

 private:
  /// What a part may be, beyond a value of a known type.
  enum class Allow { typed, per_row, empty_list };

  Operand check(const Syntax& syntax, Allow allow = Allow::typed);
  const Node* check_literal(const Syntax& syntax);
  const Node* check_name(const Syntax& syntax);
  const Node* check_call(const Syntax& syntax, Allow allow);
  const Node* check_unknown_function(const Syntax& syntax);
  const Node* check_chain(const Syntax& chain);
  const Node* check_left_to_right(const Syntax& chain);
  const Node* check_template(const Syntax& syntax);
  std::vector<Operand> check_operands(const Syntax& syntax);

  /// `spelling` is the operator as written, and empty for a function.
  const Node* apply(const Function& function, std::span<const Operand> operands, Span span,
                    std::string_view spelling = {});
  const Node* apply(const Syntax::Link& link, std::span<const Operand> operands, Span span);
  const Node* with_required_type(const Operand& result);
  void note_part(Span span, const Node* node);
  void point_at(Span span);

  const Node* named_column(std::string_view name) override;
  const Node* inline_source(std::string_view source) override;
  int nesting() const override { return nesting_; }
  std::string argument_text(std::size_t i) const override;
  Wording wrapping_argument(Wording hint, std::size_t i, std::string_view function) const override;

  Program& program_;
  const Request& request_;
  Builder build_;
  WatchList watched_{program_, build_};
  /// The program's source, or that of the `eval` being checked.
  std::string_view source_;
  /// Inside an `eval`, its span, which all of its nodes take.
  std::optional<Span> enclosing_;
  std::size_t source_bytes_;
  int nesting_;
  std::span<const Operand> operands_;
  ChainGroups groups_;
  UnknownTypes unknowns_;
};

}  // namespace pql
