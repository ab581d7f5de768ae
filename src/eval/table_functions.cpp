// Lookups in tables. Each finds a row by a key column, then evaluates a string of PQL on that row. The index and the
// program are made when the call is checked if their strings are constant, and otherwise once for each distinct text.
#include <fmt/format.h>

#include <utility>

#include "core/text.h"
#include "core/value_text.h"
#include "eval/key_column.h"
#include "eval/nested.h"
#include "eval/row_evaluator.h"
#include "functions/lookups.h"

namespace pql {
namespace {

/// An expression over the rows of a table.
struct RowExpression {
  RowExpression(const NestedSite& site, std::string_view table_name, std::string_view source,
                std::vector<Type> types = {})
      : table(&find_table(*site.scope, table_name)),
        program(site.compile(source, std::make_shared<const Scope>(site.scope->with_columns_of(*table)),
                             std::move(types))) {}

  Datum evaluate(const Call& call, std::size_t row) const {
    const std::int64_t outer_row = std::exchange(call.context.row, static_cast<std::int64_t>(row));
    try {
      const Datum value = evaluate_nested(call, *program, load_row(*program, table->rows[row], call.context.arena));
      call.context.row = outer_row;
      return value;
    } catch (Error& error) {
      call.context.row = outer_row;
      if (error.kind != ErrorKind::limit)
        error.message += fmt::format(", on row {} of the lookup table {}", row + 1, error.context);
      error.message = trimmed(error.message);
      throw;
    }
  }

  const LookupTable* table;
  std::shared_ptr<const Program> program;
};

struct RowCondition : RowExpression {
  RowCondition(const NestedSite& site, std::string_view table_name, std::string_view source)
      : RowExpression(site, table_name, source, {Type::boolean()}) {}
};

// Each call's first argument is the table's name. Its prepared slot 0 holds the NestedSite, and slot i the T that is
// made from the table and string argument i, when both are constant.

template <class T>
std::shared_ptr<const T> prepare_if_constant(const CallSite& site, const NestedSite& nested, std::size_t i) {
  const std::optional<std::string_view> table = site.constant_text(0);
  const std::optional<std::string_view> text = site.constant_text(i);
  if (table) find_table(site.build.scope(), *table);
  return table && text ? std::make_shared<const T>(nested, *table, *text) : nullptr;
}

bool varies_with_offset(const CallSite& site, const RowExpression* expression) {
  const bool varies = expression != nullptr && expression->program->varies_with_offset;
  if (varies) site.build.note_offset();
  return varies;
}

template <class T>
const T& obtain(const Call& call, std::size_t i, std::shared_ptr<const void>& keep_alive) {
  if (call.node.prepared[i]) return call.state<T>(i);
  const std::string_view table = call.arguments[0].string();
  const std::string_view text = call.arguments[i].string();
  const auto& site = call.state<NestedSite>();
  keep_alive = call.context.cache.get(
      site.scope.get(), fmt::format("{} {} {}{}", typeid(T).name(), table.size(), table, text),
      [&] { return site.cached(as_evaluation([&] { return std::make_shared<const T>(site, table, text); })); });
  return *static_cast<const T*>(keep_alive.get());
}

enum class Search { exact, exact_or_default, range };

template <Search How>
Datum find_row(const Call& call) {
  if (call.arguments[0].is_missing() || call.arguments[1].is_missing()) return {};
  const Datum key = call.arguments[2];
  if (key.is_missing()) return Datum(-1);
  std::shared_ptr<const void> keep_alive;
  const auto& column = obtain<KeyColumn>(call, 1, keep_alive);
  if (How == Search::range && column.is_empty()) fail("the lookup table has no rows");
  const std::int32_t row = column.find(key, How == Search::range);
  if (row < 0 && How == Search::exact) fail_on_absent_key(key);
  return row < 0 && How == Search::range ? Datum() : Datum(row);
}

Datum value_in_row(const Call& call) {
  const std::int32_t row = call.arguments[2].integer();
  if (row < 0) return {};  // constants are folded even in the branch that a default replaces
  std::shared_ptr<const void> keep_alive;
  return obtain<RowExpression>(call, 1, keep_alive).evaluate(call, static_cast<std::size_t>(row));
}

void warn_of_lookup(const CallSite& site, const KeyColumn& column, const RowExpression& expression) {
  for (const Diagnostic& inner : expression.program->warnings) {
    const std::string* const name = inner.code == "number-as-name" ? text_detail(inner, "column") : nullptr;
    if (name != nullptr)
      site.build.warn(Problem(inner.code, inner.message, without_fixes(hint_of(inner))).with("column", *name));
  }
  const auto rows = column.first_conflict(*expression.table, expression.program->columns);
  if (!rows) return;
  const Datum key = column.key(rows->first);
  const bool is_number = key.tag() == Tag::number;
  const std::string spelled = is_number ? fmt::to_string(key.number()) : brief_literal(key);
  Wording hint =
      say("keep one row for each key, as with {}, or look up a key that is made of more columns", option("by"));
  if (is_number && is_one_of('.', spelled))
    hint += say("; if they are codes such as 12.1 and 12.10, {} keeps them apart",
                type_option(site.constant_text(1).value_or(""), "string"));
  site.build.warn(Problem("ambiguous-key",
                          fmt::format("the lookup table {} has the key {} on its rows {} and {}, with different "
                                      "values, and only one is ever used",
                                      site.compiler.argument_text(0), spelled, rows->first + 1, rows->second + 1),
                          std::move(hint))
                      .with("key", spelled));
}

template <Search How>
const Node* check_row_search(const CallSite& site, const std::shared_ptr<const NestedSite>& nested,
                             const std::shared_ptr<const KeyColumn>& column) {
  const Node* const key = checked_key(site, column.get(), How == Search::range);
  return site.build.call({.scalar = find_row<How>, .takes_missing = How == Search::exact_or_default}, Type::integer(),
                         {site.arguments[0], site.arguments[1], key}, {nested, column});
}

template <Search How>
const Node* check_lookup(const CallSite& site) {
  const auto nested = std::make_shared<const NestedSite>(site, site.build.scope().with_columns({}));
  const Builder::Shared table = site.build.share(site.argument(0, Type::string()));
  CallSite search = site;
  search.arguments[0] = table.first;
  const auto column = prepare_if_constant<KeyColumn>(search, *nested, 1);
  const Node* row = check_row_search<How>(search, nested, column);
  const auto expression = prepare_if_constant<RowExpression>(site, *nested, 3);
  if (column && expression && site.build.scope().model == nullptr) warn_of_lookup(site, *column, *expression);
  Typing typing = expression ? Typing::fixed : Typing::per_row;
  if (expression && expression->program->root->typing == Typing::yes_no) typing = Typing::yes_no;
  const auto value_at = [&](const Node* position) {
    return site.build.call({.scalar = value_in_row, .varies = varies_with_offset(site, expression.get())},
                           expression ? expression->program->type() : Type::string(),
                           {table.again, site.arguments[3], position}, {nested, expression}, typing);
  };
  if (How == Search::exact_or_default) return value_or_default(site, row, value_at, site.arguments[4]);
  const Builder::Shared found = site.build.share(row);
  const Node* value = value_at(found.again);
  return site.build.sequence({found.first, value});
}

Datum column_names(const Call& call) {
  const Scope& scope = *call.state<NestedSite>().scope;
  std::vector<Datum> names;
  for (const Field& field :
       as_evaluation([&] { return &find_table_for_names(scope, call.arguments[0].string()); })->schema) {
    names.emplace_back(std::string_view(field.name));
  }
  return call.keep(names);
}

Datum values_of_rows(const Call& call) {
  std::shared_ptr<const void> keep_alive[2];
  const auto& expression = obtain<RowExpression>(call, 1, keep_alive[0]);
  const RowCondition* condition = call.arguments.size() > 2 ? &obtain<RowCondition>(call, 2, keep_alive[1]) : nullptr;
  std::vector<Datum> values;
  for (std::size_t row = 0; row < expression.table->rows.size(); ++row) {
    if (condition != nullptr && !condition->evaluate(call, row).is_true()) continue;
    if (const Datum value = expression.evaluate(call, row); !value.is_missing()) values.push_back(value);
  }
  return call.keep(values);
}

const Node* check_tablelist(const CallSite& site) {
  const auto nested = std::make_shared<const NestedSite>(site, site.build.scope().with_columns({}));
  if (const std::optional<std::string_view> table = site.constant_text(0))
    find_table_for_names(site.build.scope(), *table);
  if (site.arguments.size() == 1)
    return site.build.call({column_names}, Type::list(Type::string()), site.arguments, {nested});
  const auto expression = prepare_if_constant<RowExpression>(site, *nested, 1);
  Prepared prepared{nested, expression};
  const auto condition = site.arguments.size() > 2 ? prepare_if_constant<RowCondition>(site, *nested, 2) : nullptr;
  if (site.arguments.size() > 2) prepared.push_back(condition);
  const bool varies = varies_with_offset(site, expression.get()) || varies_with_offset(site, condition.get());
  return site.build.call({.scalar = values_of_rows, .varies = varies},
                         expression ? Type::list(expression->program->type()) : Type::string(), site.arguments,
                         std::move(prepared), expression ? Typing::fixed : Typing::per_row);
}

}  // namespace

Family table_functions() {
  std::vector<Function> functions{
      {.names = "tablelist",
       .usage = "tablelist(table [, expression [, condition]])",
       .marks = "D, U",
       .summary =
           "The expression, a string of PQL, for each row of a lookup table (`--table`) that meets the condition, "
           "skipping missing values. With one argument, the column names.",
       .examples = {{"tablelist('prices', 'SPECIES', 'PRICE gt 70')"}},
       .arity = {1, 3},
       .check = check_tablelist},
      {.names = "tablemap tablelookup",
       .usage = "tablemap(table, keycolumn, key, expression [, default])",
       .marks = "U, N",
       .summary = "The expression at the first row that has the key, which is matched as `map` does.",
       .examples = {{"tablemap('prices', 'SPECIES', SPECIES, 'PRICE', 0)"}},
       .arity = {4, 5},
       .check =
           [](const CallSite& site) {
             return site.arguments.size() == 5 ? check_lookup<Search::exact_or_default>(site)
                                               : check_lookup<Search::exact>(site);
           }},
      {.names = "tablerange",
       .usage = "tablerange(table, rangecolumn, x, expression)",
       .marks = "D, N",
       .summary = "The expression at the row that `lookuprange` would pick.",
       .examples = {{"tablerange('seral', 'FROM_AGE', AGE, 'STAGE')"}},
       .arity = {4, 4},
       .check = check_lookup<Search::range>},
      table_curve_function(),
  };
  return {"Lookup tables", std::move(functions)};
}

}  // namespace pql
