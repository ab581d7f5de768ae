// `column` and `eval`. Given a constant string they vanish into the tree. Given a computed one, they become a call
// whose arguments are the string and then every column, since any might be wanted.
#include "compile/name_errors.h"
#include "eval/nested.h"

namespace pql {
namespace {

/// Prepares the NestedSite and the positions of the columns that are passed.
const Node* call_with_row(const CallSite& site, Datum (*scalar)(const Call&)) {
  const Scope& scope = site.build.scope();
  std::vector<std::size_t> columns = scope.named_columns();
  if (scope.area() && site.function.names == "eval") columns.push_back(*scope.area());
  Nodes arguments{site.arguments[0]};
  for (const std::size_t column : columns) arguments.push_back(site.build.column(column));
  Prepared prepared{std::make_shared<const NestedSite>(site, scope),
                    std::make_shared<const std::vector<std::size_t>>(std::move(columns))};
  return site.build.call({.scalar = scalar, .takes_missing = true, .varies = true}, Type::string(),
                         std::move(arguments), std::move(prepared), Typing::per_row);
}

Datum computed_column(const Call& call) {
  if (call.arguments[0].is_missing()) return {};
  const Scope& scope = *call.state<NestedSite>().scope;
  const std::string_view name = call.arguments[0].string();
  std::optional<std::size_t> column = scope.find(name);
  if (!column) column = scope.find_loosely(name);
  if (!column) {
    Error unknown = unknown_name(name, scope);
    change_kind(unknown, ErrorKind::evaluation);
    throw Error(std::move(unknown));
  }
  const auto& columns = call.state<std::vector<std::size_t>>(1);
  return call.arguments[1 + static_cast<std::size_t>(std::ranges::lower_bound(columns, *column) - columns.begin())];
}

Datum computed_source(const Call& call) {
  if (call.arguments[0].is_missing()) return {};
  const auto& site = call.state<NestedSite>();
  const std::string_view source = call.arguments[0].string();
  // A copy of the pointer: the cache may forget the program while it runs.
  const std::shared_ptr<const void> program = call.context.cache.get(site.scope.get(), source, [&] {
    return site.cached(as_evaluation([&] { return site.compile(source, site.scope); }));
  });
  const std::span<Datum> row = call.context.arena.allocate<Datum>(site.scope->columns().size());
  const auto& columns = call.state<std::vector<std::size_t>>(1);
  for (std::size_t i = 0; i < columns.size(); ++i) row[columns[i]] = call.arguments[i + 1];
  return evaluate_nested(call, *static_cast<const Program*>(program.get()), row);
}

const Node* check_column(const CallSite& site) {
  if (site.arguments.size() > 1) {
    throw Problem("not-available", "column with a relation or a period needs a running Patchworks simulation",
                  "join that table's columns to this one first, and write column('name')");
  }
  const std::optional<std::string_view> name = site.constant_text(0);
  return name ? site.compiler.named_column(*name) : call_with_row(site, computed_column);
}

const Node* check_eval(const CallSite& site) {
  const std::optional<std::string_view> source = site.constant_text(0);
  return source ? site.compiler.inline_source(*source) : call_with_row(site, computed_source);
}

}  // namespace

Family source_functions() {
  std::vector<Function> functions{
      {.names = "column",
       .usage = "column(name)",
       .marks = "D",
       .summary =
           "The column of any name. With a computed name, the call must stand directly inside a conversion or a hint.",
       .examples = {{"column('Area (ha)')"}, {"number(column('VOL_' + SPECIES))"}},
       .arity = {1, 3},
       .check = check_column},
      {.names = "eval",
       .usage = "eval(source)",
       .marks = "D",
       .summary =
           "The value of a string of PQL, which has variables of its own. With computed source, the call must stand "
           "directly inside a conversion or a hint.",
       .examples = {{"eval('1 + 2')", "3"}, {"asboolean(eval(RULE))"}},
       .arity = {1, 1},
       .check = check_eval},
  };
  return {"Columns and source by name", std::move(functions)};
}

}  // namespace pql
