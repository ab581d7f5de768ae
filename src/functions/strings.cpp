#include <functional>

#include "core/text.h"
#include "core/unicode.h"
#include "functions/format.h"
#include "functions/library.h"
#include "functions/overload.h"

namespace pql {
namespace {

std::size_t clamped(Integer count) { return static_cast<std::size_t>(std::max(count, 0)); }

Text from_character(Text text, Integer start) { return text.substr(first_characters(text, clamped(start)).size()); }

Integer character_position(Text text, std::size_t byte) {
  return byte == Text::npos ? -1 : static_cast<Integer>(count_characters(text.substr(0, byte)));
}

/// string_view::find is quadratic on repetitive text, so a long needle takes the linear search.
template <class Iterator>
std::size_t find_long(Iterator text, Iterator text_end, Iterator needle, Iterator needle_end) {
  const Iterator found = std::search(text, text_end, std::boyer_moore_searcher(needle, needle_end));
  return found == text_end ? Text::npos : static_cast<std::size_t>(found - text);
}

constexpr std::size_t long_needle = 256;

Integer first_position(Text text, Text needle) {
  if (needle.size() < long_needle) return character_position(text, text.find(needle));
  return character_position(text, find_long(text.begin(), text.end(), needle.begin(), needle.end()));
}

Integer last_position(Text text, Text needle) {
  if (needle.size() < long_needle) return character_position(text, text.rfind(needle));
  const std::size_t from_end = find_long(text.rbegin(), text.rend(), needle.rbegin(), needle.rend());
  return from_end == Text::npos ? -1 : character_position(text, text.size() - from_end - needle.size());
}

std::string capitalized(Text text) {
  const Text first = first_characters(text, 1);
  return to_upper(first).append(text.substr(first.size()));
}

const Node* check_format(const CallSite& site) {
  const auto format = [](const Call& call) {
    return call.keep(call.prepared<Format>(0).apply(call, call.arguments.subspan(1)));
  };
  return site.build.call({format}, Type::string(), site.arguments,
                         {native::Form<Format>::prepare(*site.argument(0, Type::string()))});
}

Overload keeping_padding(Overload made) {
  made.operation.keeps_padding = true;
  return made;
}

}  // namespace

Family string_functions() {
  std::vector<Function> functions{
      {.names = "length",
       .usage = "length(s)",
       .marks = "N",
       .summary = "The number of characters.",
       .examples = {{"length('Érable')", "6"}},
       .overloads = {overload([](Text s) { return character_position(s, s.size()); })}},
      {.names = "lower",
       .usage = "lower(s)",
       .marks = "N",
       .summary = "In lower case, one character for one.",
       .examples = {{"lower('PJ')", "'pj'"}},
       .overloads = {keeping_padding(overload([](Text s) { return to_lower(s); }))}},
      {.names = "upper",
       .usage = "upper(s)",
       .marks = "N",
       .summary = "In upper case, one character for one.",
       .examples = {{"upper('érable')", "'ÉRABLE'"}},
       .overloads = {keeping_padding(overload([](Text s) { return to_upper(s); }))}},
      {.names = "capitalize",
       .usage = "capitalize(s)",
       .marks = "N",
       .summary = "With the first character in upper case.",
       .examples = {{"capitalize('jack PINE')", "'Jack PINE'"}},
       .overloads = {overload([](Text s) { return capitalized(s); })}},
      {.names = "trim",
       .usage = "trim(s)",
       .marks = "X",
       .summary = "Without the blanks around it.",
       .examples = {{"trim('  a ')", "'a'"}},
       .overloads = {overload([](Text s) { return trimmed(s); })}},
      {.names = "left",
       .usage = "left(s, n)",
       .marks = "D, N",
       .summary = "The first `n` characters.",
       .examples = {{"left('Érable', 2)", "'Ér'"}},
       .overloads = {overload([](Text s, Integer n) { return first_characters(s, clamped(n)); })}},
      {.names = "right",
       .usage = "right(s, n)",
       .marks = "D, N",
       .summary = "The last `n` characters.",
       .examples = {{"right('abc', 9)", "'abc'"}},
       .overloads = {overload([](Text s, Integer n) { return last_characters(s, clamped(n)); })}},
      {.names = "substring",
       .usage = "substring(s, start [, end])",
       .marks = "D, N",
       .summary =
           "From `start`, counting from 0, up to but not including `end`. Positions beyond the string are clamped.",
       .examples = {{"substring('abcde', 1, 3)", "'bc'"}},
       .overloads = {overload([](Text s, Integer start) { return from_character(s, start); }),
                     overload([](Text s, Integer start, Integer end) {
                       return from_character(first_characters(s, clamped(end)), start);
                     })}},
      {.names = "startswith",
       .usage = "startswith(s, t)",
       .marks = "U, N",
       .summary = "Whether `s` begins with `t`.",
       .examples = {{"startswith('thn_1', 'thn_')", "true"}},
       .overloads = {overload([](Text s, Text t) { return s.starts_with(t); })}},
      {.names = "endswith",
       .usage = "endswith(s, t)",
       .marks = "U, N",
       .summary = "Whether `s` ends with `t`.",
       .examples = {{"endswith('abc', 'b')", "false"}},
       .overloads = {overload([](Text s, Text t) { return s.ends_with(t); })}},
      {.names = "indexof",
       .usage = "indexof(s, t)",
       .marks = "U, N",
       .summary = "Where `t` first occurs in `s`, from 0, or -1.",
       .examples = {{"indexof('éab', 'b')", "2"}},
       .overloads = {overload([](Text s, Text t) { return first_position(s, t); })}},
      {.names = "lastindexof",
       .usage = "lastindexof(s, t)",
       .marks = "U, N",
       .summary = "Where `t` last occurs in `s`, from 0, or -1.",
       .examples = {{"lastindexof('a_b_c', '_')", "3"}},
       .overloads = {overload([](Text s, Text t) { return last_position(s, t); })}},
      {.names = "format",
       .usage = "format(pattern, ...)",
       .marks = "N",
       .summary =
           "Java's `%d %f %e %x %o %s %b %n %%` with flags, width and precision. Halves round away from zero on the "
           "shortest digits, and `%f` and `%e` take integers too.",
       .examples = {{"format('%03d-%s', 7, 'x')", "'007-x'"}, {"format('%,.2f', 1234.005)", "'1,234.01'"}},
       .arity = {1, Arity::any},
       .check = check_format},
  };
  return {"Strings", std::move(functions)};
}

}  // namespace pql
