// The operators on numbers, bits and curves.
#include <fmt/format.h>

#include <cmath>
#include <functional>

#include "core/value_text.h"
#include "functions/curves.h"
#include "functions/integers.h"
#include "functions/library.h"
#include "functions/overload.h"

namespace pql {

void fail_to_fit(double result) {
  throw Problem(
      "integer-overflow",
      fmt::format("{} does not fit a 32-bit integer",
                  std::abs(result) < 1e15 ? fmt::format("{}", result) : text_of(Datum(result))),
      "compute with numbers: put number() around an operand, and use floor(x) or round(x, 0) for a whole number");
}

namespace {

Integer divisor(Integer value) {
  if (value == 0) {
    throw Problem("division-by-zero", "integer division by zero",
                  "test the divisor first, as in if(B != 0, A / B, 0), or divide numbers: number(A) / B");
  }
  return value;
}

template <class Apply>
Overload on_integers(Kernel kernel) {
  return overload([](Integer a, Integer b) { return checked_integer(Apply{}(std::int64_t{a}, std::int64_t{b})); },
                  kernel);
}

/// `integers`, then the same on numbers and on curves, then `prefixes`.
template <class Apply>
std::vector<Overload> arithmetic(Overload integers, Kernel kernel, std::vector<Overload> prefixes = {}) {
  prefixes.insert(prefixes.begin(),
                  {std::move(integers), overload([](double a, double b) { return Apply{}(a, b); }, kernel),
                   overload([](Curve a, double b) { return with_each_y(a, [&](double y) { return Apply{}(y, b); }); }),
                   overload([](double a, Curve b) { return with_each_y(b, [&](double y) { return Apply{}(a, y); }); }),
                   overload([](Curve a, Curve b) { return combine_curves(a, b, Apply{}); })});
  return prefixes;
}

const Node* check_division(const CallSite& site) {
  const auto is_integer_column = [](const Node* node) {
    return node->kind == Node::Kind::column && node->type == Type::integer();
  };
  if (std::ranges::all_of(site.arguments, is_integer_column)) {
    const std::string left = site.compiler.argument_text(0);
    const std::string right = site.compiler.argument_text(1);
    site.build.warn(Problem(
        "integer-division", fmt::format("{} and {} are integers, so / drops the remainder", left, right),
        site.compiler.wrapping_argument(fmt::format("write number({}) / {} to keep it", left, right), 0, "number")));
  }
  return site.call_overload(site.function.overloads);
}

const Node* check_plus(const CallSite& site) {
  if (site.arguments.size() == 1) site.build.note_extension("the prefix +");
  // Two columns without values add up to one, whichever type that turns out to need.
  const bool is_undecided =
      std::ranges::all_of(site.arguments, [](const Node* node) { return node->typing == Typing::undecided; });
  return is_undecided ? site.arguments[0] : site.call_overload(site.function.overloads);
}

std::uint32_t bits(Integer value) { return static_cast<std::uint32_t>(value); }

}  // namespace

Family arithmetic_operators() {
  std::vector<Function> functions{
      {.names = "+",
       .usage = "a + b",
       .marks = "D",
       .summary =
           "The sum: an integer if both are. With a string on either side, the two texts joined. On curves it acts "
           "on each y, as `-`, `*` and `/` do. As a prefix (X) it changes nothing.",
       .examples = {{"1 + 2.5", "3.5"},
                    {"'age ' + 25 - 1", "'age 24'"},
                    {"curve(0,0, 10,10) + curve(5,1)", "curve(0.0,1.0, 5.0,6.0, 10.0,11.0)"}},
       .overloads =
           arithmetic<std::plus<>>(on_integers<std::plus<>>(Kernel::add), Kernel::add,
                                   {overload([](Integer a) { return a; }), overload([](double a) { return a; })}),
       .check = check_plus},
      {.names = "-",
       .usage = "a - b",
       .marks = "D",
       .summary = "The difference: an integer if both are. As a prefix, the negative.",
       .examples = {{"10 - 4 - 3", "3"}, {"-(1.5)", "-1.5"}},
       .overloads = arithmetic<std::minus<>>(
           on_integers<std::minus<>>(Kernel::subtract), Kernel::subtract,
           {overload([](Integer a) { return checked_integer(-std::int64_t{a}); }), math([](double a) { return -a; })})},
      {.names = "*",
       .usage = "a * b",
       .marks = "D",
       .summary = "The product: an integer if both are.",
       .examples = {{"2 * 3.0", "6.0"}, {"curve(0,0, 10,8) * 0.5", "curve(0.0,0.0, 10.0,4.0)"}},
       .overloads = arithmetic<std::multiplies<>>(on_integers<std::multiplies<>>(Kernel::multiply), Kernel::multiply)},
      {.names = "/",
       .usage = "a / b",
       .marks = "D",
       .summary = "The quotient. Between integers it truncates toward zero, and a divisor of 0 is an error.",
       .examples = {{"7 / 2", "3"}, {"7 / 2.0", "3.5"}, {"1 / 0.0", "Infinity"}},
       .overloads = arithmetic<std::divides<>>(
           overload([](Integer a, Integer b) { return b == -1 ? checked_integer(-std::int64_t{a}) : a / divisor(b); },
                    Kernel::divide),
           Kernel::divide),
       .check = check_division},
      {.names = "%",
       .usage = "a % b",
       .marks = "D",
       .summary = "The remainder, with the sign of `a`.",
       .examples = {{"-7 % 3", "-1"}, {"7.5 % 2", "1.5"}},
       .overloads = {overload([](Integer a, Integer b) { return b == -1 ? 0 : a % divisor(b); }, Kernel::remainder),
                     math([](double a, double b) { return std::fmod(a, b); })}},
      {.names = "~",
       .usage = "~a",
       .marks = "D",
       .summary = "Every bit of an integer flipped.",
       .examples = {{"~5", "-6"}},
       .overloads = {overload([](Integer a) { return ~a; })}},
      {.names = "<<",
       .usage = "a << b",
       .marks = "D",
       .summary = "An integer's bits moved left. Every shift uses the low five bits of `b`.",
       .examples = {{"1 << 4", "16"}},
       .overloads = {overload([](Integer a, Integer b) { return static_cast<Integer>(bits(a) << (b & 31)); })}},
      {.names = ">>",
       .usage = "a >> b",
       .marks = "D",
       .summary = "An integer's bits moved right, keeping the sign.",
       .examples = {{"-16 >> 2", "-4"}},
       .overloads = {overload([](Integer a, Integer b) { return a >> (b & 31); })}},
      {.names = ">>>",
       .usage = "a >>> b",
       .marks = "D",
       .summary = "An integer's bits moved right, filling with zeros.",
       .examples = {{"-16 >>> 28", "15"}},
       .overloads = {overload([](Integer a, Integer b) { return static_cast<Integer>(bits(a) >> (b & 31)); })}},
      {.names = "&",
       .usage = "a & b",
       .marks = "D",
       .summary = "The bits set in both integers.",
       .examples = {{"12 & 10", "8"}},
       .overloads = {overload([](Integer a, Integer b) { return a & b; })}},
      {.names = "^",
       .usage = "a ^ b",
       .marks = "D",
       .summary = "The bits set in just one of two integers. For a power, see `pow`.",
       .examples = {{"12 ^ 10", "6"}},
       .overloads = {overload([](Integer a, Integer b) { return a ^ b; })}},
      {.names = "|",
       .usage = "a | b",
       .marks = "D",
       .summary = "The bits set in either integer.",
       .examples = {{"12 | 10", "14"}},
       .overloads = {overload([](Integer a, Integer b) { return a | b; })}},
  };
  return {"Arithmetic operators", std::move(functions)};
}

}  // namespace pql
