#include "syntax/printer.h"

#include "core/text.h"

namespace pql {
namespace {

using Kind = Syntax::Kind;

struct Printer {
  void operand(const Syntax& node, bool parenthesise) {
    if (parenthesise) out += '(';
    bare(node);
    if (parenthesise) out += ')';
  }

  void bare(const Syntax& node) {
    switch (node.kind) {
      case Kind::call: arguments(node, std::string(node.name) + "(", ')'); break;
      case Kind::braces: arguments(node, "{", '}'); break;
      case Kind::prefix: prefix(node); break;
      case Kind::chain: chain(node); break;
      default: out += node.span.in(source);
    }
  }

  void arguments(const Syntax& node, std::string_view open, char close) {
    out += open;
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      const Syntax& argument = *node.operands[i];
      if (i > 0) out += ", ";
      operand(argument, argument.kind == Kind::chain && argument.links.front().op->level == sequence_level);
    }
    out += close;
  }

  void prefix(const Syntax& node) {
    const std::string_view spelling = node.links.front().span.in(source);
    const Syntax& inner = *node.operands.front();
    out += spelling;
    if (is_ascii_letter(spelling.front())) out += ' ';
    // The parentheses of -(2147483648) are what keeps it a number.
    operand(inner, is_operator(inner) || (inner.kind == Kind::literal && inner.is_parenthesised()));
  }

  void chain(const Syntax& node) {
    std::vector<std::size_t> opens(node.operands.size());
    std::vector<std::size_t> closes(node.operands.size());
    if (const auto found = groups.find(&node); found != groups.end()) {
      for (const Group group : found->second) {
        ++opens[group.first];
        ++closes[group.last];
      }
    }
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      if (i > 0) {
        const Syntax::Link& link = node.links[i - 1];
        out.append(link.op->level == sequence_level ? "" : " ").append(link.span.in(source)).append(" ");
      }
      out.append(opens[i], '(');
      operand(*node.operands[i], is_operator(*node.operands[i]));
      out.append(closes[i], ')');
    }
  }

  static bool is_operator(const Syntax& node) { return node.kind == Kind::chain || node.kind == Kind::prefix; }

  std::string_view source;
  const ChainGroups& groups;
  std::string out;
};

}  // namespace

std::string print(const Syntax& root, std::string_view source, const ChainGroups& groups) {
  Printer printer{source, groups, {}};
  printer.bare(root);
  return std::move(printer.out);
}

}  // namespace pql
