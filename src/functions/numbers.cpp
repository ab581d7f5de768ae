#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "core/os.h"
#include "functions/integers.h"
#include "functions/library.h"
#include "functions/overload.h"

namespace pql {
namespace {

/// As in Java: NaN wins, and -0.0 is below 0.0.
template <bool Greatest>
Datum extreme(const Call& call) {
  Datum best = call.arguments[0];
  for (const Datum value : call.arguments) {
    if (value.tag() == Tag::number && std::isnan(value.number())) return value;
    if (Greatest ? sorts_before(best, value) : sorts_before(value, best)) best = value;
  }
  return best;
}

template <bool Greatest>
const Node* check_extreme(const CallSite& site) {
  const auto is_integer = [](const Node* node) { return Builder::converts(*node, Type::integer()); };
  const Type type = std::ranges::all_of(site.arguments, is_integer) ? Type::integer() : Type::number();
  Nodes values;
  for (std::size_t i = 0; i < site.arguments.size(); ++i) values.push_back(site.argument(i, type));
  return site.build.call({extreme<Greatest>}, type, std::move(values));
}

std::optional<Integer> round_half_up(double x) {
  if (std::isnan(x)) return {};
  // floor(x + 0.5) would round the number just below a half up.
  const double below = std::floor(x);
  return checked_integer(x - below >= 0.5 ? below + 1 : below);
}

double round_to_places(double x, Integer places) {
  if (!std::isfinite(x)) return x;
  Decimal decimal(x);
  decimal.round_to_places(std::clamp(places, -400, 400));
  return std::copysign(decimal.value(), x);
}

const Node* check_round(const CallSite& site) {
  if (site.arguments.size() == 2) site.build.note_extension("round with digits");
  return site.call_overload(site.function.overloads);
}

/// Unlike C, Java gives NaN for 1 to the power of NaN or of an infinity.
const Node* check_floor(const CallSite& site) {
  site.build.set_truncation(site.arguments[0], nullptr);  // it is meant
  return site.call_overload(site.function.overloads);
}

double power(double x, double y) { return std::abs(x) == 1 && !std::isfinite(y) ? NAN : os::power(x, y); }

std::optional<std::string> age_class(double age, Integer width, std::optional<Integer> limit) {
  if (width <= 0 || limit.value_or(1) <= 0) fail("the width and the limit of ageclass must be positive");
  if (std::isnan(age)) return {};
  if (limit && age >= *limit) return fmt::format("{}+", *limit);
  const std::int64_t years = checked_integer(std::floor(age));
  const std::int64_t first = years - (years % width + width) % width;
  const std::int64_t next = limit ? std::min<std::int64_t>(first + width, *limit) : first + width;
  char text[2 * number_text_room];
  char* const dash = write_integer(text, first);
  *dash = '-';
  return std::string(text, write_integer(dash + 1, next - 1));
}

const Node* check_isnan(const CallSite& site) {
  const auto test = [](const Call& call) {
    return Datum(call.arguments[0].is_missing() || std::isnan(call.arguments[0].number()));
  };
  return site.build.call({.scalar = test, .takes_missing = true}, Type::boolean(), {site.argument(0, Type::number())});
}

}  // namespace

Family number_functions() {
  std::vector<Function> functions{
      {.names = "abs",
       .usage = "abs(x)",
       .marks = "N",
       .summary = "Without its sign: an integer if `x` is.",
       .examples = {{"abs(-3)", "3"}},
       .overloads = {overload([](Integer x) { return checked_integer(std::abs(std::int64_t{x})); }),
                     math([](double x) { return std::abs(x); })}},
      {.names = "min",
       .usage = "min(x, ...)",
       .marks = "N",
       .summary = "The least: an integer if all are, and NaN if any is.",
       .examples = {{"min(3, 1, 2)", "1"}},
       .arity = {1, Arity::any},
       .check = check_extreme<false>,
       .text_use = TextUse::ordered},
      {.names = "max",
       .usage = "max(x, ...)",
       .marks = "N",
       .summary = "The greatest: an integer if all are, and NaN if any is.",
       .examples = {{"max(3, 1.5)", "3.0"}},
       .arity = {1, Arity::any},
       .check = check_extreme<true>,
       .text_use = TextUse::ordered},
      {.names = "ceil",
       .usage = "ceil(x)",
       .marks = "N",
       .summary = "The whole number at or above `x`.",
       .examples = {{"ceil(1.2)", "2.0"}},
       .overloads = {math([](double x) { return std::ceil(x); })}},
      {.names = "floor",
       .usage = "floor(x)",
       .marks = "N",
       .summary = "The whole number at or below `x`.",
       .examples = {{"floor(-1.2)", "-2.0"}},
       .overloads = {math([](double x) { return std::floor(x); })},
       .check = check_floor},
      {.names = "round",
       .usage = "round(x [, digits])",
       .marks = "N",
       .summary = "The nearest integer, with halves going up; NaN gives a missing value. With `digits` (X), the number "
                  "that `format` shows with so many decimals.",
       .examples = {{"round(-2.5)", "-2"}, {"round(1.005, 2)", "1.01"}},
       .overloads = {overload([](double x) { return round_half_up(x); }),
                     overload([](double x, Integer places) { return round_to_places(x, places); })},
       .check = check_round},
      {.names = "exp",
       .usage = "exp(x)",
       .marks = "N",
       .summary = "e to the power `x`.",
       .examples = {{"exp(0)", "1.0"}},
       .overloads = {math([](double x) { return std::exp(x); })}},
      {.names = "log",
       .usage = "log(x)",
       .marks = "N",
       .summary = "The natural logarithm.",
       .examples = {{"log(1)", "0.0"}},
       .overloads = {math([](double x) { return std::log(x); })}},
      {.names = "log10",
       .usage = "log10(x)",
       .marks = "X",
       .summary = "The logarithm to base 10.",
       .examples = {{"log10(1000)", "3.0"}},
       // For a double, glibc's can be off by two in the last digit.
       .overloads = {math([](double x) { return static_cast<double>(std::log10(static_cast<long double>(x))); })}},
      {.names = "sin",
       .usage = "sin(x)",
       .marks = "X",
       .summary = "The sine of an angle in radians.",
       .examples = {{"sin(pi() / 2)", "1.0"}},
       .overloads = {math([](double x) { return os::sine(x); })}},
      {.names = "cos",
       .usage = "cos(x)",
       .marks = "X",
       .summary = "The cosine of an angle in radians.",
       .examples = {{"cos(0)", "1.0"}},
       .overloads = {math([](double x) { return os::cosine(x); })}},
      {.names = "tan",
       .usage = "tan(x)",
       .marks = "X",
       .summary = "The tangent of an angle in radians.",
       .examples = {{"tan(0)", "0.0"}},
       .overloads = {math([](double x) { return os::tangent(x); })}},
      {.names = "atan",
       .usage = "atan(x)",
       .marks = "X",
       .summary = "The angle, in radians, whose tangent is `x`.",
       .examples = {{"atan(1) * 180 / pi()", "45.0"}},
       .overloads = {math([](double x) { return std::atan(x); })}},
      {.names = "pi",
       .usage = "pi()",
       .marks = "X",
       .summary = "The ratio of a circle's circumference to its diameter.",
       .examples = {{"pi()", "3.141592653589793"}},
       .overloads = {overload([] { return std::numbers::pi; })}},
      {.names = "sqrt",
       .usage = "sqrt(x)",
       .marks = "N",
       .summary = "The square root.",
       .examples = {{"sqrt(16)", "4.0"}},
       .overloads = {math([](double x) { return std::sqrt(x); })}},
      {.names = "pow",
       .usage = "pow(x, y)",
       .marks = "N",
       .summary = "`x` to the power `y`.",
       .examples = {{"pow(2, 10)", "1024.0"}},
       .overloads = {math([](double x, double y) { return power(x, y); })}},
      {.names = "percent",
       .usage = "percent(a, b)",
       .marks = "D",
       .summary = "`100 * a / b` as a number, or 0.0 when `b` is 0.",
       .examples = {{"percent(9.9, 10)", "99.0"}, {"percent(405, 0)", "0.0"}},
       .overloads = {math([](double a, double b) { return b == 0 ? 0.0 : 100 * a / b; })}},
      {.names = "inrange",
       .usage = "inrange(x, low, high)",
       .marks = "N",
       .summary = "Whether `x` lies between the two, both included.",
       .examples = {{"inrange(5, 1, 5)", "true"}},
       .overloads = {overload([](double x, double low, double high) { return low <= x && x <= high; },
                              Kernel::in_range),
                     overload([](Text x, Text low, Text high) { return low <= x && x <= high; })},
       .text_use = TextUse::ordered},
      {.names = "isnan",
       .usage = "isnan(x)",
       .marks = "N",
       .summary = "True of NaN and of a missing value.",
       .examples = {{"isnan(sqrt(-1))", "true"}},
       .arity = {1, 1},
       .check = check_isnan},
      {.names = "isinfinite",
       .usage = "isinfinite(x)",
       .marks = "N",
       .summary = "True of both infinities.",
       .examples = {{"isinfinite(1 / 0.0)", "true"}},
       .overloads = {overload([](double x) { return std::isinf(x); })}},
      {.names = "ageclass",
       .usage = "ageclass(age, width [, limit])",
       .marks = "N",
       .summary = "The label of the class that holds `age`. From `limit` on, all ages are one class.",
       .examples = {{"ageclass(25, 20)", "'20-39'"}, {"ageclass(150, 20, 140)", "'140+'"}},
       .overloads = {overload([](double age, Integer width) { return age_class(age, width, {}); }),
                     overload([](double age, Integer width, Integer limit) { return age_class(age, width, limit); })}},
  };
  return {"Numbers", std::move(functions)};
}

}  // namespace pql
