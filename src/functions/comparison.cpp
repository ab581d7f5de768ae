// The operators that compare values and test membership.
#include <functional>

#include "core/unicode.h"
#include "functions/conversions.h"
#include "functions/indexes.h"
#include "functions/library.h"
#include "functions/overload.h"

namespace pql {
namespace {

template <class Compare>
std::vector<Overload> ordering(Kernel kernel) {
  return {overload([](Integer a, Integer b) { return Compare{}(a, b); }, kernel),
          overload([](double a, double b) { return Compare{}(a, b); }, kernel),
          overload([](Text a, Text b) { return Compare{}(a, b); }, kernel)};
}

template <bool WhenEqual>
const Node* check_equality(const CallSite& site) {
  const auto compare = [](const Call& call) { return Datum(equal(call.arguments[0], call.arguments[1]) == WhenEqual); };
  return site.build.call({compare, WhenEqual ? Kernel::equal : Kernel::not_equal}, Type::boolean(),
                         site.unified(site.arguments));
}

Datum folded(const Call& call, Datum value) {
  if (value.tag() == Tag::string) return call.keep(fold_case(value.string()));
  if (value.tag() != Tag::list) return value;
  std::vector<Datum> elements;
  for (const Datum element : value.list()) elements.push_back(folded(call, element));
  return call.keep(elements);
}

template <bool IgnoreCase>
const Node* check_membership(const CallSite& site) {
  const Node* key = site.arguments[0];
  const Node* keys = site.list_argument(1);
  if (keys->type.element() != Type::string()) {
    site.build.note_extension("in with a list that is not of strings");
  } else if (key->type == Type::integer()) {
    key = as_text(site.build, key);
  }
  match_key_type(site.build, key, keys);
  if (IgnoreCase) {
    const auto fold = [](const Call& call) { return folded(call, call.arguments[0]); };
    key = site.build.call({fold}, key->type, {key});
    keys = site.build.call({fold}, keys->type, {keys});
  }
  const auto is_member = [](const Call& call) { return Datum(find_key(call) >= 0); };
  return site.build.call({is_member, Kernel::is_member}, Type::boolean(), {key, keys}, index_of_keys(*keys));
}

}  // namespace

Family comparison_operators() {
  std::vector<Function> functions{
      {.names = "<",
       .usage = "a < b",
       .marks = "D",
       .summary = "Less than, between two numbers, or two strings in code point order.",
       .examples = {{"1 < 2.5", "true"}, {"'10' lt '9'", "true"}},
       .overloads = ordering<std::less<>>(Kernel::less),
       .text_use = TextUse::ordered},
      {.names = "<=",
       .usage = "a <= b",
       .marks = "D",
       .summary = "At most.",
       .examples = {{"2 le 2", "true"}},
       .overloads = ordering<std::less_equal<>>(Kernel::less_equal),
       .text_use = TextUse::ordered},
      {.names = ">",
       .usage = "a > b",
       .marks = "D",
       .summary = "Greater than.",
       .examples = {{"2 gt 2", "false"}},
       .overloads = ordering<std::greater<>>(Kernel::greater),
       .text_use = TextUse::ordered},
      {.names = ">=",
       .usage = "a >= b",
       .marks = "D",
       .summary = "At least.",
       .examples = {{"80 ge 80", "true"}},
       .overloads = ordering<std::greater_equal<>>(Kernel::greater_equal),
       .text_use = TextUse::ordered},
      {.names = "in",
       .usage = "a in list",
       .marks = "D",
       .summary = "Whether `a` is in a list or a comma-separated string, in which blanks count. An integer is matched "
                  "against strings by its digits, and any value in a list of its own type (X).",
       .examples = {{"'PJ' in 'SB,PJ'", "true"}, {"'b' in 'a, b'", "false"}, {"2.0 in {1, 2}", "true"}},
       .arity = {2, 2},
       .check = check_membership<false>,
       .text_use = TextUse::matched,
       .takes_key_list = true},
      {.names = "inIgnoreCase",
       .usage = "a inIgnoreCase list",
       .marks = "D",
       .summary = "As `in`, ignoring letter case in any script.",
       .examples = {{"'pj' inIgnoreCase 'SB,PJ'", "true"}},
       .arity = {2, 2},
       .check = check_membership<true>,
       .text_use = TextUse::matched,
       .takes_key_list = true},
      {.names = "!=",
       .usage = "a != b",
       .marks = "D",
       .summary = "Whether two values of one type differ. Integers and numbers mix.",
       .examples = {{"'a' ne 'A'", "true"}},
       .arity = {2, 2},
       .check = check_equality<false>,
       .text_use = TextUse::matched},
      {.names = "=",
       .usage = "a = b",
       .marks = "D",
       .summary = "Whether two values of one type are equal. Integers and numbers mix; NaN equals nothing.",
       .examples = {{"1 = 1.0", "true"}, {"{1, 2} eq {1, 2}", "true"}},
       .arity = {2, 2},
       .check = check_equality<true>,
       .text_use = TextUse::matched},
  };
  return {"Comparisons", std::move(functions)};
}

}  // namespace pql
