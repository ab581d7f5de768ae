#include "functions/lists.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/value_text.h"
#include "functions/indexes.h"
#include "functions/library.h"
#include "functions/overload.h"

namespace pql {
namespace {

Datum make_list(const Call& call) {
  // A list can hold one long string many times, or double at each step, so what counts is its size when written out.
  call.check_size(deep_size(Datum(call.arguments), call.context.limits.string_bytes));
  return call.keep(call.arguments);
}

const Node* check_list(const CallSite& site) {
  const std::optional<Type> type = Builder::common_type(site.arguments);
  if (!type) {
    const auto odd = std::ranges::find_if(site.arguments, [&](const Node* node) {
      return !Builder::common_type({site.arguments[0], node});
    });
    throw Error(
        ErrorKind::type,
        fmt::format("the elements of a list must have one type, but here are {} and {}", with_article(site.type(0)),
                    with_article((odd == site.arguments.end() ? site.arguments.back() : *odd)->type)),
        "convert some of them with string(), int() or number()");
  }
  int depth = 1;
  for (Type inner = *type; inner.is_list(); inner = inner.element()) ++depth;
  if (const int most = site.build.options().limits.nesting; depth > most) {
    throw Error(ErrorKind::limit, fmt::format("the list passes the limit of {} levels of nesting", most));
  }
  return site.build.call({make_list}, Type::list(*type), site.unified(site.arguments));
}

Datum sorted(const Call& call) {
  std::vector<Datum> elements(call.arguments[0].list().begin(), call.arguments[0].list().end());
  std::ranges::stable_sort(elements, sorts_before);
  return call.keep(elements);
}

const Node* check_sort(const CallSite& site) {
  const Node* list = site.list_argument(0);
  if (list->type.element() == Type::curve()) throw Mismatch{};
  return site.build.call({sorted}, list->type, {list});
}

Datum first_occurrences(const Call& call) {
  const List elements = call.arguments[0].list();
  const KeyIndex index(elements);
  std::vector<Datum> kept;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const std::int32_t first = index.find(elements[i]);
    if (first < 0 || static_cast<std::size_t>(first) == i) kept.push_back(elements[i]);
  }
  return call.keep(kept);
}

const Node* check_unique(const CallSite& site) {
  const Node* list = site.list_argument(0);
  return site.build.call({first_occurrences}, list->type, {list});
}

const Node* check_size(const CallSite& site) {
  const auto size = [](const Call& call) { return Datum(static_cast<Integer>(call.arguments[0].list().size())); };
  return site.build.call({size}, Type::integer(), {site.list_argument(0)});
}

Datum join(const Call& call) {
  const List elements = call.arguments[0].list();
  std::string text;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    if (i > 0) text += call.arguments[1].string();
    append_text(text, elements[i]);
    call.check_size(text.size());
  }
  return call.keep(text);
}

}  // namespace

void drop_trailing_empty(std::vector<std::string_view>& pieces) {
  if (pieces.size() == 1) return;
  while (!pieces.empty() && pieces.back().empty()) pieces.pop_back();
}

const Node* split_at_commas(Builder& build, const Node* text) {
  const Overload split = overload([](const Call& call, Text whole) {
    call.check_size(static_cast<std::size_t>(std::ranges::count(whole, ',')) * sizeof(Datum));
    std::vector<Text> pieces = split_at(whole, ',');
    drop_trailing_empty(pieces);
    return pieces;
  });
  return build.call(split.operation, split.result, {text});
}

const Node* element_at(Builder& build, const Node* list, const Node* position) {
  const auto element = [](const Call& call) {
    const List elements = call.arguments[0].list();
    const Integer i = call.arguments[1].integer();
    return i >= 0 && i < std::ssize(elements) ? elements[static_cast<std::size_t>(i)] : Datum();
  };
  return build.call({element}, list->type.element(), {list, position});
}

Family list_functions() {
  std::vector<Function> functions{
      {.names = "list",
       .usage = "list(x, ...)",
       .marks = "D, N",
       .summary = "A list of values of one type; integers and numbers mix. `{1, 2}` is the same.",
       .examples = {{"list(1, 2.5)", "{1.0, 2.5}"}},
       .arity = {0, Arity::any},
       .check = check_list},
      {.names = "sort",
       .usage = "sort(list)",
       .marks = "U",
       .summary = "In ascending order.",
       .examples = {{"sort('b,a,c')", "{'a', 'b', 'c'}"}},
       .arity = {1, 1},
       .check = check_sort},
      {.names = "unique",
       .usage = "unique(list)",
       .marks = "U",
       .summary = "The first occurrence of each element, in order.",
       .examples = {{"unique({2, 1, 2})", "{2, 1}"}},
       .arity = {1, 1},
       .check = check_unique},
      {.names = "size",
       .usage = "size(list)",
       .marks = "X",
       .summary = "The number of elements.",
       .examples = {{"size('a,b')", "2"}},
       .arity = {1, 1},
       .check = check_size},
      {.names = "element",
       .usage = "element(list, i)",
       .marks = "X",
       .summary = "The element at `i`, counting from 0; missing beyond the ends.",
       .examples = {{"element({5, 6}, 1)", "6"}},
       .arity = {2, 2},
       .check =
           [](const CallSite& site) {
             return element_at(site.build, site.list_argument(0), site.argument(1, Type::integer()));
           }},
      {.names = "join",
       .usage = "join(list, separator)",
       .marks = "X",
       .summary = "The texts of the elements, with the separator between them.",
       .examples = {{"join({1, 2}, '-')", "'1-2'"}},
       .arity = {2, 2},
       .check =
           [](const CallSite& site) {
             return site.build.call({join}, Type::string(), {site.list_argument(0), site.argument(1, Type::string())});
           }},
  };
  return {"Lists", std::move(functions)};
}

}  // namespace pql
