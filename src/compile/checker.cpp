#include "compile/checker.h"

#include <fmt/format.h>

#include <utility>

#include "compile/doubts.h"
#include "compile/host_functions.h"
#include "compile/name_errors.h"
#include "compile/type_errors.h"
#include "core/access.h"
#include "core/text.h"
#include "core/unicode.h"
#include "functions/conversions.h"
#include "functions/library.h"
#include "syntax/lexer.h"
#include "syntax/parser.h"

namespace pql {
namespace {

using Kind = Syntax::Kind;

/// A long chain is cut into steps of this height, joined through a variable, so that the tree stays shallow.
constexpr std::uint32_t tallest_step = 16;

bool is_text(const Operand& operand) {
  const Typing typing = operand.node->typing;
  return operand.node->type == Type::string() && (typing == Typing::fixed || typing == Typing::yes_no);
}

/// Gives `variable` a value until the end of the block.
template <class T>
class Setting {
 public:
  Setting(T& variable, std::type_identity_t<T> value)
      : variable_(variable), before_(std::exchange(variable, std::move(value))) {}
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;
  ~Setting() { variable_ = std::move(before_); }

 private:
  T& variable_;
  T before_;
};

}  // namespace

Checker::Checker(Program& program, const Request& request)
    : program_(program),
      request_(request),
      build_(program, request.random_stream),
      source_(program.source),
      source_bytes_(program.source.size()),
      nesting_(request.nesting) {}

void Checker::check_whole(const SyntaxTree& tree) {
  program_.nesting = tree.nesting;
  const Node* const root = with_required_type(check(*tree.root));
  if (request_.is_summed) build_.warn_if_truncated(root);
  build_.finish(root);
  watched_.finish();
  warn_of_numbers_as_names(build_, program_, tree);
  drop_fixes_within_powers(program_.warnings);
  if (trimmed(source_).ends_with(';') && !request_.is_template) build_.note_extension("a ; at the end");
  if (request_.outline != nullptr) request_.outline->parenthesised = print(*tree.root, source_, groups_);
}

const Node* Checker::with_required_type(const Operand& result) {
  if (request_.types.empty()) return result.node;
  point_at(result.span);
  for (const Type type : request_.types) {
    for (const Type possible : possible_types(*result.node)) {
      const Node* node =
          result.node->typing == Typing::unknown ? build_.unknown({possible}, {result.node}) : result.node;
      if (Builder::converts(*node, type)) return build_.convert(node, type);
    }
  }
  throw located(wrong_result(result, request_.types, {source_, build_.scope()}), source_, result.span);
}

Operand Checker::check(const Syntax& syntax, Allow allow) {
  const bool nests = syntax.kind == Kind::call || syntax.kind == Kind::braces || syntax.kind == Kind::prefix;
  const Setting nesting(nesting_, nesting_ + (nests ? 1 : 0) + (syntax.is_parenthesised() ? 1 : 0));
  const Node* node = nullptr;
  try {
    switch (syntax.kind) {
      case Kind::literal: node = check_literal(syntax); break;
      case Kind::name: node = check_name(syntax); break;
      case Kind::call:
      case Kind::braces: node = check_call(syntax, allow); break;
      case Kind::prefix: node = apply(syntax.links[0], check_operands(syntax), syntax.span); break;
      case Kind::chain: node = check_chain(syntax); break;
      case Kind::text_template: node = check_template(syntax); break;
    }
    if (node->typing == Typing::per_row && allow == Allow::typed) throw untyped_call(syntax.span.in(source_));
  } catch (Error& error) {
    if (error.source.empty()) locate(error, source_, syntax.span);
    throw;
  }
  note_part(syntax.span, node);
  return {node, syntax.outer, &syntax};
}

const Node* Checker::check_literal(const Syntax& syntax) {
  point_at(syntax.span);
  const std::string_view text = syntax.span.in(source_);
  if (syntax.value.tag() == Tag::integer && text.size() > 1 && ascii_lower(text[1]) == 'x') {
    build_.note_extension("a hexadecimal integer");
  } else if (syntax.value.tag() == Tag::number && std::ranges::all_of(text, is_digit)) {
    build_.note_extension("a whole literal beyond the integer range");
  }
  return build_.constant(syntax.value, type_of(syntax.value));
}

const Node* Checker::check_name(const Syntax& syntax) {
  point_at(syntax.span);
  const auto& constants = build_.options().constants;
  const auto constant = constants.find(syntax.name);
  if (constant != constants.end() && !build_.scope().find(syntax.name)) {
    return build_.constant(Access::datum(constant->second), constant->second.type());
  }
  return named_column(syntax.name);
}

const Node* Checker::named_column(std::string_view name) {
  const Scope& scope = build_.scope();
  if (const std::optional<std::size_t> exact = scope.find(name)) return build_.column(*exact);
  const std::optional<std::size_t> loose = scope.find_loosely(name);
  if (!loose && scope.is_open) return build_.unknown(cell_types());
  const auto respell = [&](Wording hint, const std::string& meant) {
    return build_.with_edit(std::move(hint), "Write the name as it is defined", build_.span, column_spelling(meant));
  };
  if (!loose) throw unknown_name(name, scope, respell);
  const std::string& found = scope.columns()[*loose].name;
  if (!is_printed_as(found, name))
    build_.warn(column_case_warning(name, found, respell("write " + column_spelling(found), found)));
  return build_.column(*loose);
}

std::vector<Operand> Checker::check_operands(const Syntax& syntax) {
  std::vector<Operand> operands;
  operands.reserve(syntax.operands.size());
  for (const Syntax* operand : syntax.operands) operands.push_back(check(*operand));
  return operands;
}

const Node* Checker::check_call(const Syntax& syntax, Allow allow) {
  const std::string_view name = syntax.kind == Kind::braces ? "list" : syntax.name;
  if (syntax.kind == Kind::call && is_host_function(name, build_.options())) {
    const std::vector<Operand> operands = check_operands(syntax);
    point_at(syntax.span);
    return call_host_function(name, operands, build_);
  }
  const Function* function = build_.scope().library().find(name);
  if (function == nullptr) return check_unknown_function(syntax);
  const std::size_t count = syntax.operands.size();
  if (count < function->arity.least || count > function->arity.most) throw wrong_count(name, *function, count);
  if (function->names == "list" && count == 0 && allow != Allow::empty_list) throw untyped_list();
  std::vector<Operand> operands;
  operands.reserve(count);
  for (const Syntax* operand : syntax.operands) {
    const bool is_settled = function->settles_type && operands.empty();
    operands.push_back(check(*operand, !is_settled                   ? Allow::typed
                                       : function->names == "aslist" ? Allow::empty_list
                                                                     : Allow::per_row));
  }
  return apply(*function, operands, syntax.span);
}

const Node* Checker::check_unknown_function(const Syntax& syntax) {
  const Scope& scope = build_.scope();
  const Span name = Span::between(syntax.span.begin, syntax.span.begin + syntax.name.size());
  const auto respell = [&](Wording hint, const std::string& meant) {
    return with_fix(std::move(hint), replacement("Write the name as it is defined", source_, name, meant));
  };
  if (scope.model == nullptr || is_near_miss(syntax.name, scope))
    throw located(unknown_function(syntax.name, scope, respell), source_, name);
  Nodes operands;
  for (const Syntax* operand : syntax.operands) operands.push_back(check(*operand, Allow::empty_list).node);
  point_at(name);
  program_.unknown_functions.push_back({build_.span, std::string(syntax.name)});
  return build_.unknown(common_types(), std::move(operands));
}

const Node* Checker::check_chain(const Syntax& chain) {
  if (std::optional<Error> error = comparison_with_null(chain, {source_, build_.scope()})) throw std::move(*error);
  const int level = chain.links[0].op->level;
  if (level < and_level) return check_left_to_right(chain);
  const std::vector<Operand> operands = check_operands(chain);
  if (level == sequence_level && chain.is_parenthesised()) {
    point_at(chain.span);
    build_.note_extension("a ; inside parentheses");
  }
  return apply(chain.links[0], operands, chain.span);
}

// Once a + has met a string, the chain is a concatenation of pieces, and a - acts on the last piece alone.
const Node* Checker::check_left_to_right(const Syntax& chain) {
  Nodes steps;
  std::optional<std::uint32_t> carrier;
  Nodes pieces;
  std::size_t piece_start = 0;
  Operand left = check(*chain.operands[0]);
  std::vector<Operand> terms{left};
  const auto end_piece = [&] {
    steps.push_back(left.node);
    pieces.push_back(build_.sequence(std::exchange(steps, {})));
  };
  for (std::size_t i = 1; i < chain.operands.size(); ++i) {
    const Syntax::Link& link = chain.links[i - 1];
    Operand right;
    try {
      right = check(*chain.operands[i]);
      point_at(left.span.through(right.span));
      if (link.op->name() == "+" && (!pieces.empty() || is_text(left) || is_text(right))) {
        end_piece();
        left = right;
        piece_start = i;
        continue;
      }
      if (link.op->name() == "+") terms.push_back(right);
      if (left.node->height >= tallest_step && left.node->typing == Typing::unknown) {
        left.node = build_.unknown(possible_types(*left.node));
      } else if (left.node->height >= tallest_step) {
        if (!carrier || build_.variable_type(*carrier) != left.node->type)
          carrier = build_.new_variable(left.node->type);
        steps.push_back(build_.set_variable(*carrier, left.node));
        left.node = build_.get_variable(*carrier);
      }
      const Span span = left.span.through(right.span);
      left = {apply(link, std::array{left, right}, span), span};
    } catch (Error& error) {
      if (right.node != nullptr && error.kind == ErrorKind::type) {
        hint_at_chained_comparison(error, chain, source_);
        hint_at_power(error, build_, chain, std::array{left, right}, source_);
      }
      throw;
    }
    if (piece_start > 0 || i + 1 < chain.operands.size()) {
      note_part(left.span, left.node);
      if (request_.outline != nullptr && !enclosing_) groups_[&chain].push_back({piece_start, i});
    }
  }
  point_at(chain.span);
  warn_if_power_meant(build_, chain, source_);
  if (pieces.empty()) watched_.note_sum(chain.span, terms);
  end_piece();
  return pieces.size() == 1 ? pieces[0] : concatenate(build_, std::move(pieces));
}

const Node* Checker::check_template(const Syntax& syntax) {
  Nodes pieces;
  for (const Operand& operand : check_operands(syntax)) pieces.push_back(operand.node);
  point_at(syntax.span);
  return concatenate(build_, std::move(pieces), true);
}

const Node* Checker::apply(const Syntax::Link& link, std::span<const Operand> operands, Span span) {
  return apply(*build_.scope().library().find(link.op->name()), operands, span, link.span.in(source_));
}

const Node* Checker::apply(const Function& function, std::span<const Operand> operands, Span span,
                           std::string_view spelling) {
  const Setting current(operands_, operands);
  point_at(span);
  if (function.marks == "X") build_.note_extension(fmt::format("{}()", function.names));
  CallSite site{function, build_, *this, {}};
  for (const Operand& operand : operands) site.arguments.push_back(operand.node);
  const auto check_typed = [&](const CallSite& typed) {
    return function.check != nullptr ? function.check(typed) : typed.call_overload(function.overloads);
  };
  try {
    if (build_.scope().model != nullptr) note_tested_texts(build_, function, operands);
    const Node* unknown = program_.has_unknowns ? unknowns_.check(site, check_typed) : nullptr;
    if (unknown != nullptr) return unknown;
    warn_of_operands(build_, function, operands);
    const Node* const result = check_typed(site);
    follow_truncation(build_, function, operands, result, source_);
    watched_.note_call(function, operands, result, span);
    return result;
  } catch (const Mismatch&) {
    throw mismatch_error(function, spelling, operands, span, {source_, build_.scope()});
  } catch (Error& error) {
    if (error.kind == ErrorKind::type && error.context.empty()) explain_columns(error, operands, build_.scope());
    throw;
  }
}

const Node* Checker::inline_source(std::string_view source) {
  const Limits& limits = build_.options().limits;
  source_bytes_ += source.size();
  if (source_bytes_ > limits.expression_bytes) {
    throw Error(ErrorKind::limit, "with the source in its evals, the expression passes the limit of " +
                                      size_text(limits.expression_bytes));
  }
  const Setting variables(build_.named_variables, {});
  const Setting enclosing(enclosing_, build_.span);
  const Setting text(source_, source);
  const Setting is_in_string(build_.is_in_string, true);
  try {
    const SyntaxTree tree = parse(source, limits, nesting_);
    program_.nesting = std::max(program_.nesting, tree.nesting);
    return check(*tree.root).node;
  } catch (Error& error) {
    throw nested_fault(std::move(error));
  }
}

std::string Checker::argument_text(std::size_t i) const { return abbreviated(operands_[i].span.in(source_)); }

Wording Checker::wrapping_argument(Wording hint, std::size_t i, std::string_view function) const {
  const Span span = operands_[i].span;
  return build_.with_edit(std::move(hint), fmt::format("Convert it with {}()", function), span,
                          fmt::format("{}({})", function, span.in(source_)));
}

void Checker::note_part(Span span, const Node* node) {
  if (request_.outline != nullptr && !enclosing_) request_.outline->parts.push_back({span, node});
}

void Checker::point_at(Span span) { build_.span = enclosing_.value_or(span); }

}  // namespace pql
