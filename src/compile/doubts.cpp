#include "compile/doubts.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/lexer.h"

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

void note_text_tests(Builder& build, const Operand& column, const Operand& constant, bool is_list) {
  // Without the fragments, a field's node is only a value of unknown type.
  const bool is_name =
      column.node->typing == Typing::unknown && column.syntax != nullptr && column.syntax->kind == Syntax::Kind::name;
  const std::optional<std::size_t> field = column.node->kind == Node::Kind::column ? column.node->index
                                           : is_name ? build.scope().find(column.syntax->name)
                                                     : std::nullopt;
  if (!field || !constant.node->is_constant()) return;
  const auto note = [&](std::string_view text) { build.note_test({*field, std::string(text), constant.span}); };
  const Datum value = constant.node->value;
  if (value.tag() == Tag::string)
    std::ranges::for_each(is_list ? split_at(value.string(), ',') : std::vector{value.string()}, note);
  for (const Datum element : is_list&& value.tag() == Tag::list ? value.list() : List()) {
    if (element.tag() == Tag::string) note(element.string());
  }
}

void warn_of_blanks_in_list(Builder& build, const Operand& operand, std::string_view list) {
  std::vector<std::string> items;
  for (const std::string_view item : split_at(list, ',')) items.emplace_back(trimmed(item));
  // A blank item is how a list asks for a blank cell.
  const auto has_blank = [](std::string_view item) {
    return !trimmed(item).empty() && trimmed(item).size() < item.size();
  };
  const std::vector<std::string_view> written = split_at(list, ',');
  const auto found = std::find_if(written.begin(), written.end(), has_blank);
  if (found == written.end()) return;
  const std::string mended = string_literal(joined(items, ","));
  Wording hint = list.size() <= 200
                     ? fmt::format("write {}, or {{{}}} if it is all one name", mended, string_literal(list))
                     : "take out the blanks after the commas";
  if (operand.syntax != nullptr && operand.syntax->kind == Syntax::Kind::literal)
    hint = build.with_edit(std::move(hint), "Take out the blanks", operand.syntax->span, mended);
  build.warn(Problem("blank-in-list", "the blank beside a comma is part of the item " + brief_literal(*found), hint)
                 .with("value", *found));
}

/// Whether `AGE / 20` is multiplied by 20 again, which rounds down on purpose.
bool restores_scale(const Builder& build, const Node& quotient, const Node& factor) {
  const std::shared_ptr<const Truncation> truncation = build.truncation_of(&quotient);
  const std::optional<std::int32_t> whole = truncation ? truncation->divisor : std::nullopt;
  return whole && (constant_integer(factor) == whole ||
                   (factor.is_constant() && factor.value.tag() == Tag::number && factor.value.number() == *whole));
}

std::shared_ptr<const Truncation> truncation_by(const Builder& build, std::span<const Operand> operands,
                                                std::string_view source) {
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
  Problem warning("integer-division",
                  text + " divides integers, so it drops the remainder before it is used as a number",
                  hint + " to keep it");
  warning.offset = build.span.begin;
  warning.length = build.span.end - build.span.begin;
  const bool is_literal = std::ranges::all_of(right, is_digit);
  return std::make_shared<const Truncation>(
      Truncation{std::move(warning), divisor, operands[1].span,
                 build.is_in_string ? "" : fmt::format(fmt::runtime(is_literal ? "{}.0" : "number({})"), right)});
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
Wording power_hint(const Builder& build, const Syntax& chain, std::string_view source) {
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
  return build.with_edit("for a power write " + (text.size() <= 400 ? text : "pow(x, y)"), "Write a power", chain.span,
                         text);
}

}  // namespace

void warn_of_operands(Builder& build, const Function& function, std::span<const Operand> operands) {
  if (function.names == "*") {
    for (const std::size_t i : {0U, 1U}) {
      if (restores_scale(build, *operands[i].node, *operands[1 - i].node))
        build.set_truncation(operands[i].node, nullptr);
    }
  }
  if (function.text_use == TextUse::other) return;
  const auto is_age_class = [](const Operand& operand) {
    return operand.syntax != nullptr && operand.syntax->kind == Syntax::Kind::call &&
           same_word(operand.syntax->name, "ageclass");
  };
  if (function.text_use == TextUse::ordered && std::ranges::any_of(operands, is_age_class)) {
    build.warn(Problem("numbers-as-text", "classes are put in order as text here, where '100-119' comes before '80-99'",
                       "compare the ages themselves")
                   .of_kind(ErrorKind::type));
  }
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
  if (list) warn_of_blanks_in_list(build, operands[1], *list);
}

void note_tested_texts(Builder& build, const Function& function, std::span<const Operand> operands) {
  const bool is_equality = function.names == "=" || function.names == "!=";
  if (!is_equality && (!function.takes_key_list || function.names == "inIgnoreCase")) return;
  note_text_tests(build, operands[0], operands[1], !is_equality);
  if (is_equality) note_text_tests(build, operands[1], operands[0], false);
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
  build.set_truncation(result, truncation_by(build, operands, source));
  // Nobody writes 1/3 for 0.
  if (constant_integer(*result) == 0) build.warn_if_truncated(result);
}

void warn_of_numbers_as_names(Builder& build, const Program& program, const SyntaxTree& tree) {
  const std::string_view source = program.source;
  const auto is_number = [](const Syntax& syntax) {
    return syntax.kind == Syntax::Kind::literal &&
           (syntax.value.tag() == Tag::integer || syntax.value.tag() == Tag::number);
  };
  const auto is_year = [](const Syntax& syntax) {
    return syntax.value.tag() == Tag::integer && syntax.value.integer() >= 1800 && syntax.value.integer() <= 2500;
  };
  std::set<const Syntax*> names;
  for (const Syntax& syntax : tree.nodes) {
    if (is_number(syntax) && !syntax.is_parenthesised() && build.scope().find(syntax.span.in(source)))
      names.insert(&syntax);
  }
  if (names.empty() || build.scope().model != nullptr) return;
  // Beside a column, 10 is more likely a number even in a table of yields by age. And so is any bound of a comparison.
  std::set<const Syntax*> meant;
  std::ranges::copy_if(names, std::inserter(meant, meant.end()),
                       [&](const Syntax* name) { return program.columns.empty() || is_year(*name); });
  for (const Syntax& syntax : tree.nodes) {
    if (syntax.kind != Syntax::Kind::chain || syntax.links[0].op->level < relation_level ||
        !is_one_of(syntax.links[0].op->name()[0], "<>=!"))
      continue;
    const Syntax* const left = syntax.operands[0];
    const Syntax* const right = syntax.operands[1];
    if (names.contains(left) && is_number(*right)) meant.insert(left);
    if (!names.contains(left) || !is_year(*right)) meant.erase(right);
  }
  if (meant.empty()) return;
  std::vector<const Syntax*> in_order(meant.begin(), meant.end());
  std::ranges::sort(in_order, {}, [](const Syntax* name) { return name->span.begin; });
  build.span = in_order.front()->span;
  const Span whole = build.span.through(in_order.back()->span);
  SpanEdits edits;
  for (const Syntax* name : in_order) edits.emplace_back(name->span, column_spelling(name->span.in(source)));
  const std::string mended = edited(source, whole, std::move(edits));
  const std::string_view first = build.span.in(source);
  const std::string hint = fmt::format("write {}; for the number, write ({})", abbreviated(mended, 200), first);
  build.warn(Problem("number-as-name", fmt::format("{} is a number here, though a column has that name", first),
                     build.with_edit(hint, "Name the column", whole, mended))
                 .with("column", first));
}

void warn_if_power_meant(Builder& build, const Syntax& chain, std::string_view source) {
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
      return build.warn(
          Problem("not-a-power", "^ is an exclusive or, and not a power", power_hint(build, chain, source)));
  }
}

void drop_fixes_within_powers(std::vector<Diagnostic>& warnings) {
  for (Diagnostic& inner : warnings) {
    const auto holds_it = [&](const Diagnostic& power) {
      return power.code == "not-a-power" && power.offset <= inner.offset && inner.offset < power.offset + power.length;
    };
    if (inner.code == "integer-division" && std::ranges::any_of(warnings, holds_it)) inner.fixes.clear();
  }
}

void hint_at_power(Error& error, const Builder& build, const Syntax& chain, std::span<const Operand> operands,
                   std::string_view source) {
  const auto is_condition = [](const Operand& operand) { return operand.node->type == Type::boolean(); };
  const auto is_string = [](const Operand& operand) { return operand.node->type == Type::string(); };
  if (!is_exclusive_or(chain) || std::ranges::all_of(operands, is_condition) ||
      std::ranges::any_of(operands, is_string))
    return;
  set_hint(error, "^ is exclusive or; " + power_hint(build, chain, source));
}

}  // namespace pql
