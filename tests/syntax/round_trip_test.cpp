#include <fmt/format.h>

#include "core/value_text.h"
#include "support/support.h"
#include "syntax/parser.h"
#include "syntax/printer.h"

namespace pql::test {
namespace {

std::string structure(const Syntax& node) {
  std::string text = fmt::format("[{} {} {}", static_cast<int>(node.kind),
                                 node.kind == Syntax::Kind::literal ? "" : node.name, literal_of(node.value));
  for (const Syntax::Link& link : node.links) text += fmt::format(" {}", link.op->name());
  for (const Syntax* operand : node.operands) text += " " + structure(*operand);
  return text + "]";
}

std::string spelling(bool prefix) {
  std::vector<std::string_view> all;
  for (const Operator& op : operators) {
    for (const std::string_view text : op.spellings) {
      if (!text.empty() && (prefix ? op.is_prefix : op.is_binary() && op.level != sequence_level)) all.push_back(text);
    }
  }
  return std::string(pick_from(all));
}

/// Well-formed, but of any types, and with parentheses only by chance.
std::string generate(int depth) {
  static constexpr std::string_view leaves[] = {"1",    "AGE",      "2147483648", "0xFF", "1e3", ".5",
                                                "TRUE", "'it\\'s'", "q($a'b$)",   "é.1",  "f()"};
  switch (depth == 0 ? 0 : pick(9)) {
    case 0: return std::string(pick_from(leaves));
    case 1: return spelling(true) + " " + generate(depth - 1);
    case 2: return "(" + generate(depth - 1) + ")";
    case 3: return "f(" + generate(depth - 1) + ", " + generate(depth - 1) + ")";
    case 4: return "{" + generate(depth - 1) + "}";
    case 5: return "(" + generate(depth - 1) + "; " + generate(depth - 1) + ")";
    default: return generate(depth - 1) + " " + spelling(false) + " " + generate(depth - 1);
  }
}

TEST(Syntax, PrintingATreeAndParsingItGivesTheSameTree) {
  check_property(2000, [] {
    const std::string source = generate(5);
    const SyntaxTree tree = parse(source);
    const std::string printed = print(*tree.root, source);
    require_equal(structure(*tree.root), structure(*parse(printed).root), source + " was printed as " + printed);
  });
}

TEST(Syntax, EveryAliasIsItsOperatorInAnyCase) {
  for (const Operator& op : operators) {
    for (const std::string_view text : op.spellings) {
      if (text.empty()) continue;
      std::string upper(text);
      std::ranges::transform(upper, upper.begin(), [](char c) { return static_cast<char>(std::toupper(c)); });
      const std::string source = (op.is_binary() ? "a " : "") + upper + " b";
      EXPECT_EQ(parse(source).root->links.at(0).op, &op) << source;
    }
  }
}

}  // namespace
}  // namespace pql::test
