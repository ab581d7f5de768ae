// A lookup finds a position and then takes the value there, so that its default stays lazy.
#include "functions/lookups.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "functions/conversions.h"
#include "functions/indexes.h"
#include "functions/library.h"
#include "functions/lists.h"

namespace pql {
namespace {

/// For a call on a key, a list of keys or breaks, and a list of values.
void check_lengths(const Call& call, std::string_view noun) {
  const std::size_t keys = call.arguments[1].list().size();
  const std::size_t values = call.arguments[2].list().size();
  if (keys != values) {
    fail(fmt::format("the lookup has {} but {}", counted(keys, noun), counted(values, "value")),
         "the two lists must be equally long; empty pieces at the end of a comma-separated string are dropped");
  }
}

Datum value_of_key(const Call& call) {
  check_lengths(call, "key");
  const std::int32_t position = find_key(call);
  if (position < 0) fail_on_absent_key(call.arguments[0]);
  return call.arguments[2].list()[static_cast<std::size_t>(position)];
}

Datum position_of_key(const Call& call) {
  if (call.arguments[1].is_missing() || call.arguments[2].is_missing()) return {};
  check_lengths(call, "key");
  return Datum(call.arguments[0].is_missing() ? -1 : find_key(call));
}

const Node* check_map(const CallSite& site) {
  const Node* keys = site.list_argument(1);
  const Node* key = keys->type.element() == Type::string() ? key_as_text(site, 0) : site.arguments[0];
  match_key_type(site.build, key, keys);
  const Node* list = site.list_argument(2);
  if (site.arguments.size() == 3)
    return site.build.call({value_of_key}, list->type.element(), {key, keys, list}, index_of_keys(*keys));
  const Builder::Shared values = site.build.share(list);
  const Node* position = site.build.call({.scalar = position_of_key, .takes_missing = true}, Type::integer(),
                                         {key, keys, values.first}, index_of_keys(*keys));
  const auto value_at = [&](const Node* found) { return element_at(site.build, values.again, found); };
  return value_or_default(site, position, value_at, site.arguments[3]);
}

Datum numeric_breaks(const Call& call) {
  std::vector<Datum> breaks;
  for (const Datum text : call.arguments[0].list()) {
    const std::optional<double> number = parse_number(trimmed(text.string()));
    if (!number) fail(fmt::format("the break {} is not a number", brief_literal(text)));
    breaks.emplace_back(*number);
  }
  return call.keep(breaks);
}

Datum value_of_range(const Call& call) {
  check_lengths(call, "break");
  const List values = call.arguments[2].list();
  if (values.empty()) fail("the lookup has no breaks");
  const Datum x = call.arguments[0];
  const std::int32_t position =
      call.node.prepared.empty() ? RangeIndex(call.arguments[1].list()).find(x) : call.state<RangeIndex>().find(x);
  return position < 0 ? Datum() : values[static_cast<std::size_t>(position)];
}

const Node* check_range(const CallSite& site) {
  const Node* x = site.arguments[0];
  const Node* breaks = site.list_argument(1);
  if (breaks->type.element() == Type::string() && (x->type.is_numeric() || x->typing == Typing::undecided)) {
    breaks = site.build.call({numeric_breaks}, Type::list(Type::number()), {breaks});
  }
  match_key_type(site.build, x, breaks);
  if (!x->type.is_numeric() && x->type != Type::string()) throw Mismatch{};
  const Node* values = site.list_argument(2);
  Prepared index;
  if (breaks->is_constant() && !breaks->value.is_missing())
    index = {std::make_shared<const RangeIndex>(breaks->value.list())};
  return site.build.call({value_of_range}, values->type.element(), {x, breaks, values}, std::move(index));
}

}  // namespace

const Node* key_as_text(const CallSite& site, std::size_t i) {
  if (site.type(i) == Type::number()) {
    const std::string key = site.compiler.argument_text(i);
    const Node& given = *site.arguments[i];
    const std::optional<Wording> digits_hint =
        given.kind == Node::Kind::column ? site.build.scope().columns()[given.index].digits_hint : std::nullopt;
    site.build.warn(
        Problem("number-as-key",
                fmt::format("{} is a number, so as a key into strings it reads like '12.0' or '9.85502004E8'", key),
                digits_hint.value_or(fmt::format("write int({}) to match whole numbers", key))));
  }
  return as_text(site.build, site.arguments[i]);
}

bool is_padded_text(Datum key) {
  return key.tag() == Tag::string && without_spaces(key.string()).size() < key.string().size();
}

void fail_on_absent_key(Datum key) {
  throw Problem("absent-key", "the lookup has no key " + brief_literal(key),
                is_padded_text(key) ? say("its blanks count; {} takes them off every cell", option("trim"))
                                    : "add that key, or give a default as the last argument")
      .with("value", text_of(key));
}

const Node* value_or_default(const CallSite& site, const Node* position,
                             const std::function<const Node*(const Node*)>& value_at, const Node* fallback) {
  const Builder::Shared found = site.build.share(position);
  const auto below = [](const Call& call) { return Datum(call.arguments[0].integer() < call.arguments[1].integer()); };
  const Node* is_absent = site.build.call({below, Kernel::less}, Type::boolean(),
                                          {found.first, site.build.constant(Datum(0), Type::integer())});
  Nodes branches{fallback, value_at(found.again)};
  if (branches[1]->typing != Typing::per_row) {
    if (!Builder::common_type(branches)) {
      throw Error(ErrorKind::type,
                  fmt::format("the default is {}, but each value is {}", with_article(fallback->type),
                              with_article(branches[1]->type)),
                  "give them one type; a comma-separated string holds strings, and {1, 2} integers");
    }
    branches = site.unified(branches);
  }
  return site.build.choice({is_absent, branches[0], branches[1]});
}

Family lookup_functions() {
  std::vector<Function> functions{
      {.names = "map lookuptable",
       .usage = "map(key, keys, values [, default])",
       .marks = "D, U",
       .summary =
           "The value at the key's first position; the lists are equally long. Against strings, the key becomes a "
           "string. A key that is absent or missing gives the default; absent without one is an error.",
       .examples = {{"map('b', 'a,b', {1, 2})", "2"}, {"lookuptable(7, '1,10', 'x,y', 'none')", "'none'"}},
       .arity = {3, 4},
       .check = check_map,
       .text_use = TextUse::matched,
       .takes_key_list = true},
      {.names = "lookuprange",
       .usage = "lookuprange(x, breaks, values)",
       .marks = "D, N",
       .summary = "The value at the last break that is at most `x`, or the first value below all breaks. NaN gives a "
                  "missing value.",
       .examples = {{"lookuprange(45, {0, 40, 80}, 'young,mature,old')", "'mature'"}},
       .arity = {3, 3},
       .check = check_range},
  };
  return {"Lookups", std::move(functions)};
}

}  // namespace pql
