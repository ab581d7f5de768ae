// Lookups in tables. Each finds a row by a key column, then evaluates a string of PQL on that row. The index and the
// program are made when the call is checked if their strings are constant, and otherwise once for each distinct text.
#include <fmt/format.h>

#include <utility>

#include "core/access.h"
#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "eval/nested.h"
#include "eval/row_evaluator.h"
#include "functions/indexes.h"
#include "functions/lookups.h"
#include "tree/model_access.h"

namespace pql {
namespace {

const LookupTable& find_table_for_names(const Scope& scope, std::string_view name) {
  const auto& tables = scope.options().tables;
  if (const auto found = tables.find(name); found != tables.end() && found->second) return *found->second;
  if (scope.model != nullptr && tables.contains(name)) throw scope.model->why_unread(name);
  std::vector<std::string> names;
  names.reserve(tables.size());
  for (const auto& entry : tables) names.push_back(entry.first);
  throw Problem(
      "unknown-table", "there is no lookup table named " + brief_literal(name),
      names.empty() ? "define it, as with " + option("table", name, "FILE") : suggest_names(name, names, "tables"))
      .with("name", name);
}

const LookupTable& find_table(const Scope& scope, std::string_view name) {
  const LookupTable& table = find_table_for_names(scope, name);
  const TableTraits* const traits = scope.model != nullptr ? scope.model->traits_of(table) : nullptr;
  if (traits != nullptr && traits->has_only_names) throw Unknown::fragment_rows;
  return table;
}

/// One column of a table, as keys. Integers are held as numbers, so that either finds the other.
class KeyColumn {
 public:
  KeyColumn(const NestedSite& site, std::string_view table_name, std::string_view name)
      : keys_(read_keys(find_table(*site.scope, table_name), *site.scope, name)), index_(keys_), ranges_(keys_) {}

  Type type() const { return type_; }
  bool is_empty() const { return keys_.empty(); }
  /// The first two rows that have one key and differ in some of these columns.
  std::optional<std::pair<std::size_t, std::size_t>> first_conflict(const LookupTable& table,
                                                                    std::span<const std::size_t> columns) const {
    for (std::size_t row = 0; row < keys_.size(); ++row) {
      const bool has_key =
          !keys_[row].is_missing() && (keys_[row].tag() != Tag::string || !keys_[row].string().empty());
      const std::int32_t first = has_key ? index_.find(keys_[row]) : -1;
      const auto differs = [&](std::size_t column) {
        return table.rows[static_cast<std::size_t>(first)][column].literal() != table.rows[row][column].literal();
      };
      if (first >= 0 && std::cmp_less(first, row) && std::ranges::any_of(columns, differs)) return {{first, row}};
    }
    return {};
  }
  Datum key(std::size_t row) const { return keys_[row]; }
  /// Missing when no key has blanks around it.
  Datum first_padded() const {
    const auto found = std::ranges::find_if(keys_, is_padded_text);
    return found != keys_.end() ? *found : Datum();
  }
  std::int32_t find(Datum key, bool by_range) const {
    std::string text;
    if (type_ == Type::string() && key.tag() != Tag::string && !by_range)
      key = Datum(std::string_view(text = text_of(key)));
    if (key.tag() == Tag::integer) key = Datum(static_cast<double>(key.integer()));
    if (!is_empty() && !has_type(key, type_))
      fail(fmt::format("cannot look for {} in a column of type {}", brief_literal(key), type_.name()));
    if (by_range) return ranges_.find(key);
    return wildcard_row_ < 0 ? index_.find(key) : find_or_wildcard(key);
  }

 private:
  std::int32_t find_or_wildcard(Datum key) const {
    std::int32_t row = index_.find(key);
    // The wildcard has made a column of numbers text, in which the number 7.0 must still find 7.
    if (row < 0 && key.tag() == Tag::string && key.string().ends_with(".0"))
      row = index_.find(Datum(key.string().substr(0, key.string().size() - 2)));
    return row >= 0 ? std::min(row, wildcard_row_) : wildcard_row_;
  }

  void find_wildcard(const LookupTable& table, const TableTraits* traits, std::size_t column) {
    if (traits == nullptr || !traits->wildcards.contains(column)) return;
    const std::string& wildcard = traits->wildcards.at(column);
    const auto found = std::ranges::find_if(table.rows, [&](const std::vector<Value>& row) {
      const Value& cell = row[column];
      if (cell.is_missing()) return wildcard.empty();
      return cell.type().is_numeric() ? parse_number(wildcard) == cell.as_number() : cell.text() == wildcard;
    });
    if (found != table.rows.end()) wildcard_row_ = static_cast<std::int32_t>(found - table.rows.begin());
  }

  std::vector<Datum> read_keys(const LookupTable& table, const Scope& outer, std::string_view name) {
    const Scope scope = outer.with_columns(table.schema);
    std::optional<std::size_t> column = scope.find(name);
    if (!column) column = scope.find_loosely(name);
    if (!column) {
      throw Problem("unknown-column", "the lookup table has no column named " + brief_literal(name),
                    suggest_names(name, scope.column_names(), "columns"))
          .with("name", name);
    }
    type_ = table.schema[*column].type.is_numeric() ? Type::number() : table.schema[*column].type;
    std::vector<Datum> keys;
    for (const std::vector<Value>& row : table.rows) {
      if (row.size() != table.schema.size())
        throw Error(ErrorKind::usage, "a row of the lookup table does not match its schema");
      keys.push_back(conform(row[*column], type_, name));
    }
    if (outer.model != nullptr) find_wildcard(table, outer.model->traits_of(table), *column);
    return keys;
  }

  Type type_ = Type::string();
  /// The first row that matches any key.
  std::int32_t wildcard_row_ = -1;
  std::vector<Datum> keys_;
  KeyIndex index_;
  RangeIndex ranges_;
};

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
  const Node* key = site.arguments[2];
  if (column && column->type() == Type::string() && How != Search::range) {
    site.build.note_use(key, TextUse::matched, {});
    if (const Datum padded = column->first_padded(); !padded.is_missing() && site.build.scope().model == nullptr) {
      site.build.warn(Problem("padded-text",
                              fmt::format("the lookup table has the key {}, whose blanks count", brief_literal(padded)),
                              say("{} takes such spaces off every cell, in lookup tables too", option("trim")))
                          .of_kind(ErrorKind::type)
                          .with("value", padded.string()));
    }
    key = key_as_text(site, 2);
  } else if (column && !column->is_empty()) {
    if (!Builder::converts(*key, column->type())) {
      throw Error(ErrorKind::type,
                  fmt::format("cannot look for {} in the column {}, which holds {}s", with_article(key->type),
                              site.compiler.argument_text(1), column->type().name()),
                  fmt::format("write {}({})", column->type().name(), site.compiler.argument_text(2)));
    }
    key = site.argument(2, column->type());
  }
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
  };
  return {"Lookup tables", std::move(functions)};
}

}  // namespace pql
