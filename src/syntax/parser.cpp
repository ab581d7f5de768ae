// A Pratt parser: one loop reads every binary operator, by the levels in operators.h.
#include "syntax/parser.h"

#include <fmt/format.h>

#include <utility>

#include "core/text.h"
#include "core/unicode.h"
#include "syntax/habits.h"

namespace pql {
namespace {

using Kind = Syntax::Kind;

class Parser {
 public:
  Parser(std::string_view source, const Limits& limits, int nesting, Headings headings)
      : source_(source),
        limits_(limits),
        headings_(headings),
        lexer_(source, tree_.strings, 0, false, headings),
        nesting_(nesting) {
    if (source.size() > std::min<std::size_t>(limits.expression_bytes, INT32_MAX)) {
      throw Error(ErrorKind::limit, "the expression passes the limit of " + size_text(limits.expression_bytes));
    }
    if (const std::size_t valid = valid_utf8_prefix(source); valid < source.size()) {
      fail(Span::between(valid, valid + 1), "the expression is not valid UTF-8", "save or type it as UTF-8");
    }
    if (nesting > limits.nesting) throw nesting_error(limits);
  }

  SyntaxTree whole_expression() {
    advance();
    tree_.root = expression_to_end();
    return std::move(tree_);
  }

  SyntaxTree whole_template() {
    Syntax& pieces = add(Kind::text_template, Span::between(0, source_.size()));
    for (std::size_t position = 0; position < source_.size(); position = token_.span.end) {
      const std::size_t open = std::min(source_.find("<%", position), source_.size());
      Syntax& text = add(Kind::literal, Span::between(position, open));
      text.value = Datum(text.span.in(source_));
      pieces.operands.push_back(&text);
      if (open == source_.size()) break;
      lexer_ = Lexer(source_, tree_.strings, open + 2, true, headings_);
      advance();
      pieces.operands.push_back(expression_to_end());
      if (token_.text.empty())
        fail(Span::between(open, open + 2), "this <% is not closed", "end the expression with %>");
    }
    tree_.root = &pieces;
    return std::move(tree_);
  }

 private:
  Syntax* expression_to_end() {
    Syntax* root = expression(sequence_level);
    if (token_.kind != Token::Kind::end) fail_after(*root);
    return root;
  }

  /// An operand and the operators that follow it, up to and including those of level `loosest`.
  Syntax* expression(int loosest) {
    Syntax* left = operand();
    Syntax* chain = nullptr;
    while (token_.kind == Token::Kind::op && token_.op->is_binary() && token_.op->level <= loosest) {
      const Syntax::Link link{token_.op, advance().span};
      if (link.op->level == sequence_level && (token_.kind == Token::Kind::end || token_.is(')'))) break;
      if (token_.is_operator("*") && link.op->name() == "*")
        fail_on_habit(last_operand(*left, prefix_level), link.span);
      if (chain == nullptr || chain->links.front().op->level != link.op->level) {
        chain = &add(Kind::chain, left->outer);
        chain->operands.push_back(left);
        left = chain;
      }
      before_parenthesis_ =
          token_.is('(') && link.op->name().starts_with("in") ? Infix{chain->operands.back(), link.span} : Infix{};
      chain->links.push_back(link);
      chain->operands.push_back(expression(link.op->level - 1));
      chain->span = chain->outer = chain->span.through(chain->operands.back()->outer);
    }
    return left;
  }

  Syntax* operand() {
    if (token_.kind == Token::Kind::op && token_.op->is_prefix) return prefix();
    if (token_.is('(')) return parenthesised();
    if (token_.is('{')) return arguments(add(Kind::braces, token_.span), '}');
    if (token_.kind == Token::Kind::heading) return heading();
    if (token_.kind != Token::Kind::literal && token_.kind != Token::Kind::name) fail_for_value();
    Syntax& node = add(token_.kind == Token::Kind::name ? Kind::name : Kind::literal, token_.span);
    node.value = token_.value;
    node.name = advance().text;
    if (node.kind == Kind::literal || !token_.is('(')) return &node;
    node.kind = Kind::call;
    return arguments(node, ')');
  }

  Syntax* heading() {
    Syntax& node = add(Kind::name, token_.span);
    node.name = advance().text;
    return &node;
  }

  Syntax* prefix() {
    Syntax& node = add(Kind::prefix, token_.span);
    node.links.push_back({token_.op, enter()});
    // 2147483648 alone is too large for an integer, so the least integer must be read with its sign.
    const bool is_least_integer = node.links[0].op->name() == "-" && token_.value.tag() == Tag::number &&
                                  token_.value.number() == -double{INT32_MIN} &&
                                  std::ranges::all_of(token_.text, is_digit);
    node.operands.push_back(operand());
    node.span = node.outer = node.span.through(node.operands[0]->outer);
    --nesting_;
    if (is_least_integer) node = {.span = node.span, .outer = node.span, .value = Datum(INT32_MIN)};
    return &node;
  }

  Syntax* parenthesised() {
    const Infix membership = std::exchange(before_parenthesis_, {});
    const Span open = enter();
    Syntax* inner = expression(sequence_level);
    if (token_.is(',') && membership.left != nullptr) fail_on_habit(*membership.left, membership.link);
    inner->outer = open.through(leave(open, ')', inner));
    return inner;
  }

  Syntax* arguments(Syntax& node, char close) {
    const Span open = enter();
    if (!token_.is(close)) {
      node.operands.push_back(expression(or_level));
      while (token_.is(',')) {
        advance();
        node.operands.push_back(expression(or_level));
      }
    }
    node.span = node.outer =
        node.span.through(leave(open, close, node.operands.empty() ? nullptr : node.operands.back()));
    return &node;
  }

  /// Takes the token that opens a level of nesting.
  Span enter() {
    if (++nesting_ > limits_.nesting) throw located(nesting_error(limits_), source_, token_.span);
    tree_.nesting = std::max(tree_.nesting, nesting_);
    return advance().span;
  }

  Span leave(Span open, char close, const Syntax* last) {
    if (token_.kind == Token::Kind::end) {
      fail(open, fmt::format("this '{}' is not closed", open.in(source_)), fmt::format("add the missing '{}'", close));
    }
    if (!token_.is(close)) fail_after(*last, close);
    --nesting_;
    return advance().span;
  }

  Token advance() {
    previous_ = token_;
    token_ = lexer_.next();
    return previous_;
  }

  Syntax& add(Kind kind, Span span) {
    return tree_.nodes.emplace_back(Syntax{.kind = kind, .span = span, .outer = span});
  }

  /// What an operator that binds just looser than `level` would have on its left, if it followed `node`.
  static const Syntax& last_operand(const Syntax& node, int level) {
    if (node.is_parenthesised()) return node;
    const bool is_looser = node.kind == Kind::chain && node.links.front().op->level > level;
    const bool is_negation = node.kind == Kind::prefix && node.links.front().op->name() == "not";
    return is_looser || is_negation ? last_operand(*node.operands.back(), level) : node;
  }

  void fail_on_habit(const Syntax& left, Span start) const {
    if (const auto habit = foreign_operator(left.outer.in(source_), source_.substr(start.begin))) {
      throw habit->error(source_, start.begin, left.outer.begin);
    }
  }

  /// For a token that cannot follow the complete expression `left`.
  [[noreturn]] void fail_after(const Syntax& left, char close = '\0') const {
    fail_on_habit(last_operand(left, relation_level - 1), token_.span);
    const std::string found = abbreviated(token_.text);
    if (token_.is(')') || token_.is('}')) {
      fail(token_.span, close == '\0' ? fmt::format("this '{}' closes nothing", found)
                                      : fmt::format("expected '{}' but found '{}'", close, found));
    }
    if (token_.is(',')) fail(token_.span, "unexpected ','", "write a list as {1, 2}, and a decimal with a point: 1.5");
    if (token_.is_operator(";"))
      fail(token_.span, "unexpected ';'", "separate arguments with commas, or put a sequence in parentheses");
    std::string hint = "join the two with an operator such as and, + or =";
    if (previous_.kind == Token::Kind::name && (token_.kind == Token::Kind::name || is_digit(token_.text.front()))) {
      hint += fmt::format("; a name with blanks is written column('{}')",
                          abbreviated(previous_.span.through(token_.span).in(source_)));
    }
    fail(token_.span, fmt::format("expected an operator before {}", found), hint);
  }

  [[noreturn]] void fail_for_value() const {
    if (token_.kind == Token::Kind::end && previous_.kind == Token::Kind::end)
      fail(token_.span, "the expression is empty");
    std::string hint;
    for (const Token& word : {previous_, token_}) {
      if (word.kind == Token::Kind::op && is_ascii_letter(word.text.front())) {
        hint = fmt::format("{0} is an operator; a column of that name is written column('{0}')", word.text);
      }
    }
    if (token_.kind == Token::Kind::end)
      fail(token_.span, fmt::format("expected a value after '{}'", previous_.text), hint);
    fail(token_.span, fmt::format("expected a value but found '{}'", token_.text), hint);
  }

  [[noreturn]] void fail(Span span, std::string message, std::string hint = {}) const {
    throw located(Error(ErrorKind::syntax, std::move(message), std::move(hint)), source_, span);
  }

  struct Infix {
    const Syntax* left = nullptr;
    Span link;
  };

  std::string_view source_;
  Limits limits_;
  Headings headings_;
  SyntaxTree tree_;
  Lexer lexer_;
  Token token_;
  Token previous_;
  int nesting_;
  /// The `in` just read, when a parenthesis follows it: a comma inside then means an SQL list.
  Infix before_parenthesis_;
};

}  // namespace

Error nesting_error(const Limits& limits) {
  return {ErrorKind::limit, fmt::format("the expression passes the limit of {} levels of nesting", limits.nesting),
          "a flat chain such as a or b or c is not nesting, and map() can replace nested ifs"};
}

SyntaxTree parse(std::string_view source, const Limits& limits, int nesting, Headings headings) {
  return Parser(source, limits, nesting, headings).whole_expression();
}

SyntaxTree parse_template(std::string_view source, const Limits& limits, Headings headings) {
  return Parser(source, limits, 0, headings).whole_template();
}

}  // namespace pql
