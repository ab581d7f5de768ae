// The functions that take a regular expression.
#include <utility>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "functions/library.h"
#include "functions/lists.h"
#include "functions/overload.h"
#include "functions/regex.h"

namespace pql {
namespace {

Text match_group(const Call& call, Text text, const Regex& regex, Integer number) {
  const std::size_t group = regex.checked_group(number);
  const std::optional<Match> match = regex.find(call.context, text);
  return match ? match->group(group) : Text();
}

/// Reads what follows a `$` as Java does: `{name}`, or as many digits as still name a group.
std::size_t read_group(const Regex& regex, Text replacement, std::size_t& i) {
  if (const std::size_t close = replacement.find('}', i); replacement.substr(i, 1) == "{" && close != Text::npos) {
    const std::size_t start = std::exchange(i, close + 1) + 1;
    return regex.named_group(replacement.substr(start, close - start));
  }
  if (i == replacement.size() || !is_digit(replacement[i])) {
    fail("a $ in the replacement " + brief_literal(replacement) + " names no group",
         "write $1 for a group, or \\$ for the character");
  }
  std::size_t group = regex.checked_group(replacement[i++] - '0');
  for (; i < replacement.size() && is_digit(replacement[i]); ++i) {
    const std::size_t longer = group * 10 + static_cast<std::size_t>(replacement[i] - '0');
    if (longer > regex.groups()) break;
    group = longer;
  }
  return group;
}

std::string replace_all(const Call& call, Text text, const Regex& regex, Text replacement) {
  std::string out;
  std::size_t copied = 0;
  regex.for_each_match(call.context, text, [&](const Match& match) {
    out += text.substr(copied, match.begin() - copied);
    copied = match.end();
    for (std::size_t i = 0; i < replacement.size(); call.check_size(out.size())) {
      const char c = replacement[i++];
      if (c == '$') {
        out += match.group(read_group(regex, replacement, i));
      } else if (c == '\\' && i == replacement.size()) {
        fail("the replacement " + brief_literal(replacement) + " ends with a lone backslash");
      } else {
        out += c == '\\' ? replacement[i++] : c;
      }
    }
  });
  return out.append(text.substr(copied));
}

std::vector<Text> split_at_matches(const Call& call, Text text, const Regex& regex) {
  std::vector<Text> pieces;
  std::size_t start = 0;
  regex.for_each_match(call.context, text, [&](const Match& match) {
    if (match.end() == 0) return;  // an empty match at the start makes no piece
    pieces.push_back(text.substr(start, match.begin() - start));
    call.check_size(pieces.size() * sizeof(Datum));
    start = match.end();
  });
  pieces.push_back(text.substr(start));
  drop_trailing_empty(pieces);
  return pieces;
}

/// `{1}` stands for a group. Any other brace is text.
std::string fill_template(const Call& call, Text pattern, const Regex& regex, const Match& match) {
  std::string out;
  for (std::size_t i = 0; i < pattern.size(); ++i) {
    const std::size_t close = pattern[i] == '{' ? pattern.find_first_not_of("0123456789", i + 1) : Text::npos;
    const bool is_group = close != Text::npos && close > i + 1 && pattern[close] == '}';
    if (is_group) {
      out += match.group(regex.checked_group(parse_whole(pattern.substr(i + 1, close - i - 1)).value_or(INT64_MAX)));
      call.check_size(out.size());
      i = close;
    } else {
      out += pattern[i];
    }
  }
  return out;
}

Datum filter(const Call& call) {
  const auto& regex = call.prepared<WholeRegex>(1);
  const Text pattern = call.arguments.size() > 2 ? call.arguments[2].string() : "{0}";
  std::vector<Datum> kept;
  std::size_t bytes = 0;
  for (const Datum element : call.arguments[0].list()) {
    const std::string text = text_of(element);
    if (const std::optional<Match> match = regex.find(call.context, text)) {
      kept.push_back(call.keep(fill_template(call, pattern, regex, *match)));
      call.check_size(bytes += kept.back().string().size());
    }
  }
  return call.keep(kept);
}

const Node* check_filter(const CallSite& site) {
  Nodes arguments{site.list_argument(0)};
  for (std::size_t i = 1; i < site.arguments.size(); ++i) arguments.push_back(site.argument(i, Type::string()));
  Prepared prepared{nullptr, native::Form<WholeRegex>::prepare(*arguments[1])};
  return site.build.call({filter}, Type::list(Type::string()), std::move(arguments), std::move(prepared));
}

const Node* check_split(const CallSite& site) {
  if (site.arguments.size() == 1) return split_at_commas(site.build, site.argument(0, Type::string()));
  return site.call_overload(site.function.overloads);
}

}  // namespace

Family pattern_functions() {
  std::vector<Function> functions{
      {.names = "matches",
       .usage = "matches(s, regex)",
       .marks = "N",
       .summary = "Whether the whole string matches.",
       .examples = {{"matches('CDX', 'CD.*')", "true"}, {"matches('XCD', 'CD')", "false"}},
       .overloads = {overload(
           [](const Call& call, Text s, const WholeRegex& regex) { return regex.find(call.context, s).has_value(); })}},
      {.names = "matchgroup",
       .usage = "matchgroup(s, regex [, group])",
       .marks = "N",
       .summary = "That group (by default 1) of the first match, or `''` when nothing matches.",
       .examples = {{"matchgroup('Sb7', '[A-Za-z]+(\\d)')", "'7'"}},
       .overloads = {overload(
                         [](const Call& call, Text s, const Regex& regex) { return match_group(call, s, regex, 1); }),
                     overload([](const Call& call, Text s, const Regex& regex, Integer group) {
                       return match_group(call, s, regex, group);
                     })}},
      {.names = "replaceall",
       .usage = "replaceall(s, regex, replacement)",
       .marks = "N",
       .summary = "With every match replaced. `$1` stands for a group.",
       .examples = {{"replaceall('Sb7', '(\\D+)(\\d)', '$2$1')", "'7Sb'"}},
       .overloads = {overload(
           [](const Call& call, Text s, const Regex& regex, Text with) { return replace_all(call, s, regex, with); })}},
      {.names = "split",
       .usage = "split(s [, regex])",
       .marks = "N",
       .summary =
           "The pieces between the matches, or between commas. Empty pieces at the end are dropped, but `''` gives "
           "`{''}`.",
       .examples = {{"split('a,,b,,')", "{'a', '', 'b'}"}, {"split('a  b', '\\s+')", "{'a', 'b'}"}},
       .overloads = {overload(
           [](const Call& call, Text s, const Regex& regex) { return split_at_matches(call, s, regex); })},
       .arity = {1, 2},
       .check = check_split},
      {.names = "filter",
       .usage = "filter(list, regex [, template])",
       .marks = "D",
       .summary =
           "As strings, the elements that match whole. In the template, `{0}` stands for the match and `{1}` for its "
           "first group.",
       .examples = {{"filter({'a1', 'b', 'c45'}, '[a-z](\\d+)', 'v{1}')", "{'v1', 'v45'}"}},
       .arity = {2, 3},
       .check = check_filter},
  };
  return {"Regular expressions", std::move(functions)};
}

}  // namespace pql
