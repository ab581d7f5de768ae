#include "functions/conversions.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "functions/integers.h"
#include "functions/library.h"

namespace pql {
namespace {

Datum text_datum(const Call& call, Datum value) {
  if (value.tag() == Tag::string) return value;
  if (value.tag() != Tag::integer) return call.keep(text_of(value));
  char digits[number_text_room];
  return call.keep(std::string_view(digits, write_integer(digits, value.integer())));
}

[[noreturn]] void fail_to_convert(Datum value, Type type) {
  fail(fmt::format("cannot convert {} to {}", with_article(type_of(value)), with_article(type)));
}

Datum to_number(Datum value) {
  switch (value.tag()) {
    case Tag::boolean: return Datum(value.boolean() ? 1.0 : 0.0);
    case Tag::integer: return Datum(static_cast<double>(value.integer()));
    case Tag::number: return value;
    case Tag::string: {
      const std::optional<double> number = parse_number(trimmed(value.string()));
      return number ? Datum(*number) : Datum();
    }
    default: fail_to_convert(value, Type::number());
  }
}

Datum to_integer(Datum value) {
  const Datum number = to_number(value);
  if (number.is_missing() || std::isnan(number.number())) return {};
  return Datum(checked_integer(std::trunc(number.number())));
}

Datum to_boolean(Datum value) {
  if (value.tag() > Tag::string) fail_to_convert(value, Type::boolean());
  if (value.tag() != Tag::string) return Datum(to_number(value).number() != 0);
  const std::optional<bool> truth = parse_boolean(trimmed(value.string()));
  return truth ? Datum(*truth) : Datum();
}

void note_lost(const Call& call, std::string_view text) {
  std::vector<LostTexts>& lost = call.context.lost;
  const auto known = std::ranges::find(lost, &call.node, &LostTexts::conversion);
  if (known == lost.end()) return lost.push_back({&call.node, 1, call.context.row, abbreviated(text)});
  ++known->count;
}

template <Datum (*Convert)(Datum)>
Datum convert_argument(const Call& call) {
  const Datum given = call.arguments[0];
  const Datum result = Convert(given);
  if (result.is_missing() && given.tag() == Tag::string && !is_missing_text(trimmed(given.string()))) [[unlikely]]
    note_lost(call, given.string());
  return result;
}

template <Type (*Target)(), Datum (*Convert)(Datum)>
const Node* check_conversion(const CallSite& site) {
  const Node* value = site.arguments[0];
  if (value->type.is_list() || value->type == Type::curve()) throw Mismatch{};
  if (value->typing != Typing::per_row && Builder::converts(*value, Target()))
    return site.build.convert(value, Target());
  return site.build.call({convert_argument<Convert>}, Target(), {value});
}

Datum assert_type(const Call& call) {
  const Datum value = call.arguments[0];
  if (has_type(value, call.node.type)) return value;
  fail(fmt::format("expected {}, but {} is {}", with_article(call.node.type), brief_literal(value),
                   with_article(type_of(value))),
       "a type hint never converts; int(), number(), string() and boolean() do");
}

const Node* hinted(const CallSite& site, Type type) {
  const Node* value = site.arguments[0];
  if (value->typing == Typing::per_row) return site.build.call({assert_type}, type, {value});
  if (value->type == type || value->typing == Typing::undecided) return site.argument(0, type);
  throw Error(ErrorKind::type,
              fmt::format("{} expects {}, but {} is {}", site.function.names, with_article(type),
                          site.compiler.argument_text(0), with_article(value->type)),
              "a type hint never converts; int(), number(), string() and boolean() do");
}

template <Type (*Target)()>
const Node* check_hint(const CallSite& site) {
  return hinted(site, Target());
}

const Node* check_list_hint(const CallSite& site) {
  const Type type = site.type(1).is_list() ? site.type(1) : Type::list(site.type(1));
  const Node* value = site.arguments[0];
  if (value->is_constant() && value->value.tag() == Tag::list && value->value.list().empty()) {
    return site.build.constant(value->value, type);
  }
  return hinted(site, type);
}

const Node* check_coalesce(const CallSite& site) {
  const Nodes values = site.unified(site.arguments);
  Nodes branches;
  for (const Node* value : std::span(values).first(values.size() - 1)) {
    const Builder::Shared shared = site.build.share(value);
    const auto negate = [](const Call& call) { return Datum(!call.arguments[0].boolean()); };
    branches.push_back(
        site.build.call({negate, Kernel::logical_not}, Type::boolean(), {is_null(site.build, shared.first)}));
    branches.push_back(shared.again);
  }
  branches.push_back(values.back());
  return site.build.choice(branches);
}

Datum join_texts(const Call& call) {
  std::size_t size = 0;
  for (const Datum piece : call.arguments) size += piece.string().size();
  call.check_size(size);
  const std::span<char> text = call.context.arena.allocate<char>(size);
  char* out = text.data();
  for (const Datum piece : call.arguments) out = std::ranges::copy(piece.string(), out).out;
  return Datum(std::string_view(text.data(), size));
}

}  // namespace

const Node* as_text(Builder& build, const Node* value) {
  if (value->type == Type::string() && value->typing == Typing::fixed) return value;
  if (value->type.is_list() || value->type == Type::curve()) build.note_extension("the text of a list or a curve");
  if (value->kind == Node::Kind::column) {
    const ScopeColumn& column = build.scope().columns()[value->index];
    if (column.digits_hint)
      build.warn(Problem("exponent-in-text",
                         column.name + " is too large for an integer, so its text has an exponent, as in 4.000000001E9",
                         *column.digits_hint)
                     .with("column", column.name));
  }
  return build.call({[](const Call& call) { return text_datum(call, call.arguments[0]); }}, Type::string(), {value});
}

const Node* concatenate(Builder& build, Nodes pieces, bool skip_missing) {
  for (const Node*& piece : pieces) piece = as_text(build, piece);
  // A missing Datum reads as the empty string.
  return build.call({.scalar = join_texts,
                     .kernel = skip_missing ? Kernel::none : Kernel::concatenate,
                     .takes_missing = skip_missing},
                    Type::string(), std::move(pieces));
}

const Node* is_null(Builder& build, const Node* value) {
  const auto test = [](const Call& call) {
    const Datum argument = call.arguments[0];
    return Datum(argument.is_missing() || (argument.tag() == Tag::string && argument.string().empty()));
  };
  return build.call({.scalar = test, .takes_missing = true}, Type::boolean(), {value});
}

Family conversion_functions() {
  std::vector<Function> functions{
      {.names = "int",
       .usage = "int(x)",
       .marks = "N, U",
       .summary = "An integer from a string, a number or a boolean, truncating. Blanks around a string are ignored; "
                  "text that is no number, and NaN, give a missing value.",
       .examples = {{"int(-2.9)", "-2"}, {"int(' 008 ')", "8"}, {"int('thn_2003')", "missing"}},
       .arity = {1, 1},
       .check = check_conversion<Type::integer, to_integer>,
       .settles_type = true},
      {.names = "number",
       .usage = "number(x)",
       .marks = "N, U",
       .summary = "A number from a string, an integer or a boolean. Text that is no number gives a missing value.",
       .examples = {{"number(7) / 2", "3.5"}, {"number('1e3')", "1000.0"}},
       .arity = {1, 1},
       .check = check_conversion<Type::number, to_number>,
       .settles_type = true},
      {.names = "string",
       .usage = "string(x)",
       .marks = "U",
       .summary = "The text of a value.",
       .examples = {{"string(5.0)", "'5.0'"}, {"string(985502004.0)", "'9.85502004E8'"}},
       .arity = {1, 1},
       .check = [](const CallSite& site) { return as_text(site.build, site.arguments[0]); },
       .settles_type = true},
      {.names = "boolean",
       .usage = "boolean(x)",
       .marks = "N",
       .summary = "True for `true t yes y 1` and false for `false f no n 0`, in any case; other text gives a missing "
                  "value. A number is true unless it is 0.",
       .examples = {{"boolean('Y')", "true"}, {"boolean('maybe')", "missing"}},
       .arity = {1, 1},
       .check = check_conversion<Type::boolean, to_boolean>,
       .settles_type = true},
      {.names = "asboolean",
       .usage = "asboolean(x)",
       .marks = "D",
       .summary = "Asserts that `x` is a boolean. Like every hint, it never converts.",
       .examples = {{"asboolean(1 < 2)", "true"}},
       .arity = {1, 1},
       .check = check_hint<Type::boolean>,
       .settles_type = true},
      {.names = "asint",
       .usage = "asint(x)",
       .marks = "D",
       .summary = "Asserts that `x` is an integer.",
       .examples = {{"asint(3)", "3"}},
       .arity = {1, 1},
       .check = check_hint<Type::integer>,
       .settles_type = true},
      {.names = "asnumber",
       .usage = "asnumber(x)",
       .marks = "D",
       .summary = "Asserts that `x` is a number.",
       .examples = {{"asnumber(3.0)", "3.0"}},
       .arity = {1, 1},
       .check = check_hint<Type::number>,
       .settles_type = true},
      {.names = "asstring",
       .usage = "asstring(x)",
       .marks = "D",
       .summary = "Asserts that `x` is a string.",
       .examples = {{"asstring('a')", "'a'"}},
       .arity = {1, 1},
       .check = check_hint<Type::string>,
       .settles_type = true},
      {.names = "aslist",
       .usage = "aslist(x, prototype)",
       .marks = "D",
       .summary = "Asserts that `x` is a list like `prototype`. It is the way to write an empty list.",
       .examples = {{"aslist(list(), {1})", "{}"}},
       .arity = {2, 2},
       .check = check_list_hint,
       .settles_type = true},
      {.names = "isnull",
       .usage = "isnull(x)",
       .marks = "X",
       .summary = "True of a missing value and of `''`.",
       .examples = {{"isnull(int('x'))", "true"}, {"isnull(0)", "false"}},
       .arity = {1, 1},
       .check = [](const CallSite& site) { return is_null(site.build, site.arguments[0]); }},
      {.names = "coalesce",
       .usage = "coalesce(x, ...)",
       .marks = "X",
       .summary = "The first argument that is neither missing nor `''`, or else the last. Later ones are skipped.",
       .examples = {{"coalesce(int('x'), 5)", "5"}, {"coalesce('', 'b')", "'b'"}},
       .arity = {1, Arity::any},
       .check = check_coalesce},
  };
  return {"Conversions and type hints", std::move(functions)};
}

}  // namespace pql
