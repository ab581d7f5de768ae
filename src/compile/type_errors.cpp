#include "compile/type_errors.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/habits.h"

namespace pql {
namespace {

std::string text_at(Span span, std::string_view source) { return abbreviated(span.in(source), 100); }

bool is_comparison(const Operator& op) { return op.level >= relation_level && op.level <= 8; }

/// An operator and its operands, for a hint to be made from.
struct Fault {
  std::string text(std::size_t i) const { return text_at(operands[i].span, source); }
  Type type(std::size_t i) const { return operands[i].node->type; }
  /// The syntax of operand `i`, if it is of this kind and has no parentheses around it.
  const Syntax* bare(std::size_t i, Syntax::Kind kind) const {
    const Syntax* syntax = operands[i].syntax;
    return syntax != nullptr && syntax->kind == kind && !syntax->is_parenthesised() ? syntax : nullptr;
  }
  std::optional<std::string_view> constant_text(std::size_t i) const {
    const Node& node = *operands[i].node;
    if (!node.is_constant() || node.value.tag() != Tag::string) return {};
    return node.value.string();
  }
  /// The operation with operand `i` written another way.
  std::string with(std::size_t i, std::string_view replacement) const {
    return fmt::format("{} {} {}", i == 0 ? replacement : text(0), spelling, i == 1 ? replacement : text(1));
  }

  /// The hint to write it so, where that is surely what was meant.
  Wording write_with(std::size_t i, const std::string& text) const {
    return with_fix("write " + with(i, text),
                    replacement("Write the value in the other's type", source, operands[i].span, text));
  }

  const Operator& op;
  std::string_view spelling;
  std::span<const Operand> operands;
  std::string_view source;
};

/// `SPECIES = '12'` for `SPECIES = 12`. Empty unless text is tested for equality with a literal number.
std::string with_number_quoted(const Fault& fault) {
  const std::size_t number = fault.type(0) == Type::string() ? 1 : 0;
  const bool is_equality = fault.op.name() == "=" || fault.op.name() == "!=";
  if (!is_equality || fault.constant_text(1 - number) || fault.bare(number, Syntax::Kind::literal) == nullptr)
    return {};
  return fmt::format("{} is a string; write {}", fault.text(1 - number),
                     fault.with(number, string_literal(fault.text(number))));
}

Wording string_against_number(const Fault& fault) {
  const std::size_t string = fault.type(0) == Type::string() ? 0 : 1;
  const std::size_t number = 1 - string;
  const std::string fact = fmt::format("{} is {}", fault.text(number), with_article(fault.type(number)));
  if (const std::optional<std::string_view> text = fault.constant_text(string)) {
    if (text->empty())
      return fmt::format("{}; write {}isnull({})", fact, fault.op.name() == "=" ? "" : "not ", fault.text(number));
    const std::string digits(trimmed(*text));
    if (parse_number(digits)) {
      // A constant's value may change, and NaN or Infinity is no literal.
      const bool is_sure = fault.bare(string, Syntax::Kind::literal) != nullptr && is_digit(digits.back());
      return fact + "; " + (is_sure ? fault.write_with(string, digits) : "write " + fault.with(string, digits));
    }
    return fmt::format("{}, which {} is not; to compare texts write {}", fact, fault.text(string),
                       fault.with(number, "string(" + fault.text(number) + ")"));
  }
  const std::string converted = fault.with(string, "number(" + fault.text(string) + ")");
  const std::string quoted = with_number_quoted(fault);
  return quoted.empty() ? fmt::format("{} is a string; write {}", fault.text(string), converted)
                        : quoted + " or " + converted;
}

std::string membership_hint(const Fault& fault) {
  const std::optional<std::string_view> list = fault.constant_text(1);
  if (fault.type(0) == Type::number() && list) {
    return fmt::format("{} is a number; write {}", fault.text(0), fault.with(1, "{" + abbreviated(*list) + "}"));
  }
  if (fault.type(0) == Type::string() && fault.type(1).is_list() && fault.type(1).element().is_numeric()) {
    return fmt::format("{} is a string; write {}", fault.text(0), fault.with(0, "number(" + fault.text(0) + ")"));
  }
  return "the right side is a list such as {1, 2}, or a comma-separated string such as 'A,B'";
}

Wording bitwise_hint(const Fault& fault) {
  const std::string_view name = fault.op.name();
  if (fault.type(0) == Type::boolean() && fault.type(1) == Type::boolean()) {
    const std::string word = name == "&" ? "and" : name == "|" ? "or" : "!=";
    const Wording hint =
        fmt::format("{} is for the bits of integers; write {} {} {}", name, fault.text(0), word, fault.text(1));
    const Span between = Span::between(fault.operands[0].span.end, fault.operands[1].span.begin);
    return name == "^" ? hint
                       : with_fix(hint, replacement("Write it as PQL does", fault.source, between, " " + word + " "));
  }
  const auto between = [&](std::uint32_t begin, std::uint32_t end) { return text_at({begin, end}, fault.source); };
  const Span whole = fault.operands[0].span.through(fault.operands[1].span);
  for (const std::size_t i : {1U, 0U}) {
    const Syntax* chain = fault.bare(i, Syntax::Kind::chain);
    if (chain == nullptr || !is_comparison(*chain->links[0].op)) continue;
    const std::uint32_t cut = i == 1 ? chain->operands.front()->outer.end : chain->operands.back()->outer.begin;
    const std::string before = between(whole.begin, cut);
    const std::string after = between(cut, whole.end);
    return fmt::format("a comparison binds tighter than {}; write {}", name,
                       i == 1 ? fmt::format("({}){}", before, after) : fmt::format("{}({})", before, after));
  }
  if (fault.type(0) == Type::string() || fault.type(1) == Type::string()) return "strings are joined with +";
  return "it takes integers; int() makes one";
}

Wording negation_hint(const Fault& fault) {
  const std::string comparison = leading_comparison(fault.source.substr(fault.operands[0].span.begin));
  if (!comparison.empty()) {
    const Wording hint = fmt::format("{0} binds tighter than a comparison; write {0} ({1})", fault.spelling,
                                     abbreviated(comparison, 200));
    const Span span = Span::between(fault.operands[0].span.begin, fault.operands[0].span.begin + comparison.size());
    // The end of a very long one is not looked for.
    return comparison.size() > 200
               ? hint
               : with_fix(hint, replacement("Add parentheses", fault.source, span, "(" + comparison + ")"));
  }
  return fmt::format("{} is {}; compare it with something, or test isnull({})", fault.text(0),
                     with_article(fault.type(0)), fault.text(0));
}

std::string arithmetic_hint(const Fault& fault) {
  for (std::size_t i = 0; i < fault.operands.size(); ++i) {
    if (fault.type(i) == Type::string() || fault.type(i) == Type::boolean()) {
      return fmt::format("{0} is {1}; {2}({0}) converts it", fault.text(i), with_article(fault.type(i)),
                         fault.type(i) == Type::string() && fault.op.level != 4 ? "number" : "int");
    }
  }
  return fault.op.level == 4 || fault.op.name() == "~" ? "it takes integers; int() makes one" : "";
}

Wording comparison_hint(const Fault& fault) {
  if ((fault.type(0) == Type::string() && fault.type(1).is_numeric()) ||
      (fault.type(0).is_numeric() && fault.type(1) == Type::string())) {
    return string_against_number(fault);
  }
  if (fault.type(1).is_list() && !fault.type(0).is_list())
    return fmt::format("write {} in {}", fault.text(0), fault.text(1));
  for (const std::size_t i : {0U, 1U}) {
    if (fault.type(i) != Type::boolean() || fault.type(1 - i) == Type::boolean()) continue;
    const bool is_constant = fault.operands[1 - i].node->is_constant();
    const std::optional<bool> truth =
        is_constant ? parse_boolean(text_of(fault.operands[1 - i].node->value)) : std::nullopt;
    if (truth)
      return fmt::format("{} is a boolean; write {}", fault.text(i), fault.with(1 - i, *truth ? "true" : "false"));
    return fmt::format("write {}", fault.with(1 - i, "boolean(" + fault.text(1 - i) + ")"));
  }
  return {};
}

void offer_boolean_reading(Error& error, const Operand& operand, const Scope& scope) {
  if (operand.node->kind != Node::Kind::column) return;
  const Wording& hint = scope.columns()[operand.node->index].boolean_hint;
  if (hint.empty()) return;
  const bool is_sure = scope.holds_only_booleans && scope.holds_only_booleans(operand.node->index);
  set_hint(error, is_sure ? hint : without_fixes(hint));
}

/// Points at the one operand that is no condition, since the chain may be very long.
Error logic_error(const Fault& fault, const Scope& scope) {
  const auto is_condition = [](const Operand& operand) {
    return Builder::converts(*operand.node, Type::boolean()) ||
           contains(possible_types(*operand.node), Type::boolean());
  };
  const auto i =
      static_cast<std::size_t>(std::ranges::find_if_not(fault.operands, is_condition) - fault.operands.begin());
  Error error(
      ErrorKind::type,
      fmt::format("{} joins conditions, but {} is {}", fault.spelling, fault.text(i), with_article(fault.type(i))),
      "each side must be a whole comparison");
  const Syntax* before = i > 0 ? fault.bare(i - 1, Syntax::Kind::chain) : nullptr;
  if (before != nullptr && before->links.size() == 1 && is_comparison(*before->links[0].op)) {
    error.hint += fmt::format(": {} {} {} {}", fault.text(i - 1), fault.spelling,
                              text_at(before->span.through(before->links[0].span), fault.source), fault.text(i));
  }
  explain_columns(error, fault.operands.subspan(i, 1), scope);
  offer_boolean_reading(error, fault.operands[i], scope);
  return located(std::move(error), fault.source, fault.operands[i].span);
}

Error operator_error(const Fault& fault) {
  const std::string first = with_article(fault.type(0));
  if (fault.operands.size() == 1) {
    return Problem("type-mismatch", fmt::format("cannot apply {} to {}", fault.spelling, first),
                   fault.op.name() == "not" ? negation_hint(fault) : arithmetic_hint(fault));
  }
  const std::string second = with_article(fault.type(1));
  if (fault.op.name().starts_with("in"))
    return {ErrorKind::type, fmt::format("cannot look for {} in {}", first, second), membership_hint(fault)};
  if (is_comparison(fault.op)) {
    return Problem("type-mismatch",
                   first == second ? fmt::format("cannot put {} values in order", fault.type(0).name())
                                   : fmt::format("cannot compare {} with {}", first, second),
                   comparison_hint(fault));
  }
  return Problem("type-mismatch", fmt::format("cannot apply {} to {} and {}", fault.spelling, first, second),
                 fault.op.level > relation_level ? bitwise_hint(fault) : arithmetic_hint(fault));
}

std::string signatures(const Function& function, std::size_t count) {
  std::vector<std::string> forms;
  for (const Overload& overload : function.overloads) {
    if (overload.parameters.size() != count) continue;
    std::vector<std::string> names;
    for (const Type type : overload.parameters) names.push_back(with_article(type));
    forms.push_back(listed(names, "and"));
  }
  return joined(forms, ", or ");
}

std::string usage_hint(const Function& function) {
  if (function.examples.empty()) return fmt::format("write {}", function.usage);
  return fmt::format("write {}, as in {}", function.usage, function.examples.front().source);
}

Error function_error(const Function& function, std::span<const Operand> operands) {
  std::vector<std::string> given;
  for (const Operand& operand : operands.first(std::min<std::size_t>(operands.size(), 8)))
    given.push_back(with_article(operand.node->type));
  const std::string_view name = function.usage.substr(0, function.usage.find('('));
  const std::string wanted = signatures(function, operands.size());
  return {ErrorKind::type,
          wanted.empty() ? fmt::format("{} cannot take {}", name, listed(given, "and"))
                         : fmt::format("{} takes {}, not {}", name, wanted, listed(given, "and")),
          usage_hint(function)};
}

/// For the first operand that is a table's column of text.
NumberAdvice advice_on(std::span<const Operand> operands, const Scope& scope) {
  for (const Operand& operand : operands) {
    if (operand.node->kind == Node::Kind::column && operand.node->type == Type::string() && scope.advise_on_numbers)
      return scope.advise_on_numbers(operand.node->index);
  }
  return {};
}

/// To read a column as numbers is a better mend than number(), which would silently drop `4,5` and `1,250`.
void offer_reading(Error& error, const Function& function, const std::string& quoted, std::span<const Operand> operands,
                   const Scope& scope) {
  const auto is_numeric = [](const Operand& operand) {
    const Type type = operand.node->type;
    return (type.is_list() ? type.element() : type).is_numeric();
  };
  const auto takes_numbers = [](const Overload& overload) {
    return std::ranges::all_of(overload.parameters, &Type::is_numeric);
  };
  const bool is_compared = function.text_use != TextUse::other;
  if (is_compared ? std::ranges::none_of(operands, is_numeric)
                  : std::ranges::none_of(function.overloads, takes_numbers))
    return;
  const NumberAdvice advice = advice_on(operands, scope);
  if (advice.hint.empty()) return;
  // To compare with the number in quotes loses no cell.
  set_hint(error, advice.loses_cells && !quoted.empty() ? quoted + "; or " + advice.hint : advice.hint);
}

}  // namespace

void explain_columns(Error& error, std::span<const Operand> operands, const Scope& scope) {
  std::vector<std::string> notes;
  Wording all;
  // Text is what surprises, so a text column is the one to explain when there is one.
  for (const bool text_only : {true, false}) {
    for (const Operand& operand : operands) {
      if (operand.node->kind != Node::Kind::column || (text_only && operand.node->type != Type::string())) continue;
      const Wording& note = scope.columns()[operand.node->index].note;
      if (note.empty() || notes.size() == 3 || contains(notes, note.text)) continue;
      all += (all.empty() ? "" : ". ") + note;
      notes.push_back(note.text);
      error.details.try_emplace("column", scope.columns()[operand.node->index].name);
    }
    if (!notes.empty()) break;
  }
  set_context(error, std::move(all));
}

Error mismatch_error(const Function& function, std::string_view spelling, std::span<const Operand> operands, Span span,
                     const Surroundings& around) {
  const Operator* op = find_operator(spelling);
  if (op != nullptr && op->level >= and_level)
    return logic_error({*op, spelling, operands, around.source}, around.scope);
  Error error =
      op != nullptr ? operator_error({*op, spelling, operands, around.source}) : function_error(function, operands);
  explain_columns(error, operands, around.scope);
  const bool is_binary = op != nullptr && operands.size() == 2;
  offer_reading(error, function, is_binary ? with_number_quoted({*op, spelling, operands, around.source}) : "",
                operands, around.scope);
  return located(std::move(error), around.source, span);
}

Error wrong_count(std::string_view name, const Function& function, std::size_t count) {
  const auto [least, most] = function.arity;
  const std::string wanted = most == 0       ? "no arguments"
                             : least == most ? counted(least, "argument")
                             : most == Arity::any
                                 ? "at least " + counted(least, "argument")
                                 : fmt::format("{} {} {} arguments", least, most == least + 1 ? "or" : "to", most);
  return Problem("argument-count", fmt::format("{} takes {}, not {}", name, wanted, count), usage_hint(function))
      .with("function", name);
}

Error wrong_result(const Operand& result, std::span<const Type> wanted, const Surroundings& around) {
  std::vector<std::string> names;
  for (const Type type : wanted) {
    if (type != Type::integer() || !contains(wanted, Type::number())) names.push_back(with_article(type));
  }
  const std::string text = text_at(result.span, around.source);
  const Type type = result.node->type;
  Error error(ErrorKind::type,
              fmt::format("{} is needed here, but this is {}", listed(names, "or"), with_article(type)));
  if (wanted.front() == Type::boolean()) {
    error.hint = type == Type::string() ? fmt::format("write a comparison such as {0} = 'Y', or boolean({0})", text)
                 : type.is_numeric()    ? fmt::format("write a comparison such as {} != 0", text)
                                        : "write a comparison";
    offer_boolean_reading(error, result, around.scope);
  } else if (wanted.front() == Type::curve() && wanted.size() == 1) {
    if (type.is_numeric()) error.hint = fmt::format("curve(0, {}) is a curve with that value at every age", text);
    if (type == Type::string())
      error.hint = fmt::format("{}({}) makes one", around.scope.model != nullptr ? "curveid" : "curve", text);
  } else if (!type.is_list() && type != Type::curve()) {
    const std::string_view convert = contains(wanted, Type::number())    ? "number"
                                     : wanted.front() == Type::integer() ? "int"
                                                                         : "string";
    error.hint = fmt::format("{}({}) converts it", convert, text);
    const NumberAdvice advice = convert != "string" ? advice_on({&result, 1}, around.scope) : NumberAdvice();
    if (!advice.hint.empty()) set_hint(error, advice.hint);
  }
  explain_columns(error, {&result, 1}, around.scope);
  return error;
}

Error untyped_call(std::string_view call) {
  return {ErrorKind::type, "the type of this call depends on the row",
          fmt::format("put it directly inside a conversion or a hint, such as number({0}) or asstring({0})",
                      abbreviated(call))};
}

Error untyped_list() {
  return {ErrorKind::type, "an empty list has no type", "write aslist(list(), {1}) or aslist(list(), {''})"};
}

std::optional<Error> comparison_with_null(const Syntax& chain, const Surroundings& around) {
  const std::string_view name = chain.links[0].op->name();
  if (chain.operands.size() != 2 || (name != "=" && name != "!=")) return {};
  for (const std::size_t i : {1U, 0U}) {
    const Syntax& word = *chain.operands[i];
    if (word.kind != Syntax::Kind::name || !(same_word(word.name, "null") || word.name == "None")) continue;
    if (around.scope.find(word.name) || around.scope.options().constants.contains(word.name)) continue;
    const std::string test =
        fmt::format("{}isnull({})", name == "=" ? "" : "not ", chain.operands[1 - i]->span.in(around.source));
    const Wording hint = with_fix("write " + abbreviated(test, 120),
                                  replacement("Write it as PQL does", around.source, chain.span, test));
    return located(Problem("foreign-syntax", "there is no null literal", hint).of_kind(ErrorKind::name), around.source,
                   chain.span);
  }
  return {};
}

void hint_at_chained_comparison(Error& error, const Syntax& chain, std::string_view source) {
  const bool is_whole_chain = error.offset + error.length == chain.span.end;
  if (chain.links.size() != 2 || chain.links[0].op->level != relation_level || !is_whole_chain) return;
  const auto text = [&](std::size_t i) { return text_at(chain.operands[i]->outer, source); };
  const bool falls = chain.links[0].op->name().starts_with('>');
  error.message = "comparisons cannot be chained";
  const auto whole = [&](std::size_t i) { return chain.operands[i]->outer.in(source); };
  std::string both = fmt::format("{} {} {} and {} {} {}", whole(0), chain.links[0].span.in(source), whole(1), whole(1),
                                 chain.links[1].span.in(source), whole(2));
  const Wording hint = fmt::format("write {}; or inrange({}, {}, {}), which includes both ends", abbreviated(both, 400),
                                   text(1), text(falls ? 2 : 0), text(falls ? 0 : 2));
  if (chain.outer.in(source) != trimmed(source)) both = "(" + both + ")";
  // A call in the middle would be made twice.
  const bool is_simple = chain.operands[1]->kind == Syntax::Kind::name;
  set_hint(error, is_simple ? with_fix(hint, replacement("Write it as PQL does", source, chain.span, both)) : hint);
}

}  // namespace pql
