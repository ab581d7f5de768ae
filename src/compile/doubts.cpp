#include "compile/doubts.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"

namespace pql {
namespace {

std::optional<std::string_view> constant_string(const Operand& operand) {
  if (!operand.node->is_constant() || operand.node->value.tag() != Tag::string) return {};
  return operand.node->value.string();
}

std::optional<std::int32_t> constant_integer(const Node& node) {
  if (!node.is_constant() || node.value.tag() != Tag::integer) return {};
  return node.value.integer();
}

void doubt_list(Builder& build, std::string_view list) {
  std::vector<std::string> items;
  for (const std::string_view item : split_at(list, ',')) items.emplace_back(trimmed(item));
  // A blank item is how a list asks for a blank cell.
  const auto has_blank = [](std::string_view item) {
    return !trimmed(item).empty() && trimmed(item).size() < item.size();
  };
  const std::vector<std::string_view> written = split_at(list, ',');
  const auto found = std::find_if(written.begin(), written.end(), has_blank);
  if (found == written.end()) return;
  build.warn(fmt::format("the blank beside a comma is part of the item {}", brief_literal(*found)),
             list.size() <= 200 ? fmt::format("write {}, or {{{}}} if it is all one name",
                                              string_literal(joined(items, ",")), string_literal(list))
                                : "take out the blanks after the commas");
}

/// Whether `AGE / 20` is multiplied by 20 again, which rounds down on purpose.
bool restores_scale(const Builder& build, const Node& quotient, const Node& factor) {
  const std::shared_ptr<const Truncation> truncation = build.truncation_of(&quotient);
  const std::optional<std::int32_t> whole = truncation ? truncation->divisor : std::nullopt;
  return whole && (constant_integer(factor) == whole ||
                   (factor.is_constant() && factor.value.tag() == Tag::number && factor.value.number() == *whole));
}

std::shared_ptr<const Truncation> truncation_by(std::span<const Operand> operands, Span span, std::string_view source) {
  const std::optional<std::int32_t> divisor = constant_integer(*operands[1].node);
  const std::optional<std::int32_t> dividend = constant_integer(*operands[0].node);
  if (divisor && (*divisor == 0 || *divisor == 1 || *divisor == -1 || (dividend && *dividend % *divisor == 0)))
    return nullptr;
  // The operator has its own warning for two columns.
  if (operands[0].node->kind == Node::Kind::column && operands[1].node->kind == Node::Kind::column) return nullptr;
  const Span whole = operands[0].span.through(operands[1].span);
  const std::string_view right = operands[1].span.in(source);
  const std::string text = abbreviated(whole.in(source), 100);
  std::string hint =
      fmt::format("write number({}) / {}", abbreviated(operands[0].span.in(source), 100), abbreviated(right, 100));
  if (std::ranges::all_of(right, is_digit))
    hint = fmt::format("write {}.0", text == whole.in(source) ? text : std::string(right));
  return std::make_shared<const Truncation>(
      Truncation{{.message = text + " divides integers, so it drops the remainder before it is used as a number",
                  .hint = hint + " to keep it",
                  .offset = span.begin,
                  .length = span.end - span.begin},
                 divisor});
}

/// What stands right beside an operator that binds tighter than any other, as a power does.
const Syntax& base_in(const Syntax& left) {
  const Syntax* syntax = &left;
  while (!syntax->is_parenthesised() && (syntax->kind == Syntax::Kind::chain || syntax->kind == Syntax::Kind::prefix))
    syntax = syntax->operands.back();
  return *syntax;
}

const Syntax& exponent_in(const Syntax& right) {
  const Syntax* syntax = &right;
  while (!syntax->is_parenthesised() && syntax->kind == Syntax::Kind::chain) syntax = syntax->operands.front();
  return *syntax;
}

bool is_exclusive_or(const Syntax& chain) { return chain.links[0].op->name() == "^"; }

/// The whole chain with each `^` as a call of pow.
std::string power_hint(const Syntax& chain, std::string_view source) {
  std::string text;
  std::uint32_t copied = chain.span.begin;
  for (std::size_t i = 0; i < chain.links.size(); ++i) {
    const Syntax& base = base_in(*chain.operands[i]);
    const Syntax& exponent = exponent_in(*chain.operands[i + 1]);
    if (base.outer.begin < copied) return "for a power write pow(x, y)";
    text += fmt::format("{}pow({}, {})", Span{copied, base.outer.begin}.in(source), base.span.in(source),
                        exponent.span.in(source));
    copied = exponent.outer.end;
  }
  text += Span{copied, chain.span.end}.in(source);
  return "for a power write " + (text.size() <= 400 ? text : "pow(x, y)");
}

}  // namespace

void doubt_operands(Builder& build, const Function& function, std::span<const Operand> operands) {
  if (function.names == "*") {
    for (const std::size_t i : {0U, 1U}) {
      if (restores_scale(build, *operands[i].node, *operands[1 - i].node))
        build.set_truncation(operands[i].node, nullptr);
    }
  }
  if (function.text_use == TextUse::other) return;
  const auto is_padded = [](const Operand& operand) {
    const std::string_view text = constant_string(operand).value_or("");
    return without_spaces(text).size() < text.size();
  };
  // Whoever compares with 'SB ' knows of the blanks.
  if (function.text_use == TextUse::matched && std::ranges::any_of(operands, is_padded)) return;
  std::vector<std::string_view> compared;
  for (const Operand& operand : operands.first(std::min<std::size_t>(operands.size(), 3))) {
    if (const auto text = constant_string(operand)) compared.push_back(*text);
  }
  if (function.takes_key_list) compared = split_at(constant_string(operands[1]).value_or(""), ',');
  constexpr std::size_t most_compared = 100;
  compared.resize(std::min(compared.size(), most_compared));
  for (const Operand& operand : operands.first(function.takes_key_list ? 1 : operands.size()))
    build.note_use(operand.node, function.text_use, compared);
  const std::optional<std::string_view> list = function.takes_key_list ? constant_string(operands[1]) : std::nullopt;
  if (list) doubt_list(build, *list);
}

void follow_truncation(Builder& build, const Function& function, std::span<const Operand> operands, const Node* result,
                       std::string_view source) {
  if (result->type != Type::integer()) return;
  if (function.names == "int") return build.set_truncation(result, nullptr);  // it is meant
  // The first division is the one to mend, since the later ones then divide numbers.
  constexpr std::string_view keeping_scale[] = {"+", "-", "*", "/", "if", "coalesce", "abs", "min", "max"};
  if (!contains(keeping_scale, function.names)) return;
  for (const Operand& operand : operands) {
    if (auto truncation = build.truncation_of(operand.node)) return build.set_truncation(result, std::move(truncation));
  }
  if (function.names != "/") return;
  build.set_truncation(result, truncation_by(operands, build.span, source));
  // Nobody writes 1/3 for 0.
  if (constant_integer(*result) == 0) build.warn_if_truncated(result);
}

void doubt_exclusive_or(Builder& build, const Syntax& chain, std::string_view source) {
  if (!is_exclusive_or(chain)) return;
  for (std::size_t i = 0; i < chain.links.size(); ++i) {
    const std::string_view base = base_in(*chain.operands[i]).span.in(source);
    const Syntax& exponent = exponent_in(*chain.operands[i + 1]);
    const std::string_view power = exponent.span.in(source);
    // Masks are written in hexadecimal, or with blanks around the operator.
    const bool is_tight = (exponent.outer.begin == chain.links[i].span.end ||
                           chain.operands[i]->outer.end == chain.links[i].span.begin) &&
                          !power.starts_with("0x");
    if (power == "2" || power == "3" || base == "10" || is_tight)
      return build.warn("^ is an exclusive or, and not a power", power_hint(chain, source));
  }
}

void hint_at_power(Error& error, const Syntax& chain, std::span<const Operand> operands, std::string_view source) {
  const auto is_condition = [](const Operand& operand) { return operand.node->type == Type::boolean(); };
  const auto is_string = [](const Operand& operand) { return operand.node->type == Type::string(); };
  if (!is_exclusive_or(chain) || std::ranges::all_of(operands, is_condition) ||
      std::ranges::any_of(operands, is_string))
    return;
  error.hint = "^ is exclusive or; " + power_hint(chain, source);
}

}  // namespace pql
