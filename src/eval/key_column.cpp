#include "eval/key_column.h"

#include <fmt/format.h>

#include <utility>

#include "core/access.h"
#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "functions/lookups.h"

namespace pql {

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

std::size_t find_lookup_column(const LookupTable& table, const Scope& outer, std::string_view name) {
  const Scope scope = outer.with_columns(table.schema);
  std::optional<std::size_t> column = scope.find(name);
  if (!column) column = scope.find_loosely(name);
  if (!column) {
    throw Problem("unknown-column", "the lookup table has no column named " + brief_literal(name),
                  suggest_names(name, scope.column_names(), "columns"))
        .with("name", name);
  }
  return *column;
}

std::int32_t KeyColumn::first_row_like(std::size_t row) const {
  const bool has_key = !keys_[row].is_missing() && (keys_[row].tag() != Tag::string || !keys_[row].string().empty());
  return has_key ? index_.find(keys_[row]) : -1;
}

std::optional<std::pair<std::size_t, std::size_t>> KeyColumn::first_conflict(
    const LookupTable& table, std::span<const std::size_t> columns) const {
  for (std::size_t row = 0; row < keys_.size(); ++row) {
    const std::int32_t first = first_row_like(row);
    const auto differs = [&](std::size_t column) {
      return table.rows[static_cast<std::size_t>(first)][column].literal() != table.rows[row][column].literal();
    };
    if (first >= 0 && std::cmp_less(first, row) && std::ranges::any_of(columns, differs)) return {{first, row}};
  }
  return {};
}

Datum KeyColumn::first_padded() const {
  const auto found = std::ranges::find_if(keys_, is_padded_text);
  return found != keys_.end() ? *found : Datum();
}

std::int32_t KeyColumn::find(Datum key, bool by_range) const {
  std::string text;
  if (type_ == Type::string() && key.tag() != Tag::string && !by_range)
    key = Datum(std::string_view(text = text_of(key)));
  if (key.tag() == Tag::integer) key = Datum(static_cast<double>(key.integer()));
  if (!is_empty() && !has_type(key, type_))
    fail(fmt::format("cannot look for {} in a column of type {}", brief_literal(key), type_.name()));
  if (by_range) return ranges_.find(key);
  return wildcard_row_ < 0 ? index_.find(key) : find_or_wildcard(key);
}

std::int32_t KeyColumn::find_or_wildcard(Datum key) const {
  std::int32_t row = index_.find(key);
  // The wildcard has made a column of numbers text, in which the number 7.0 must still find 7.
  if (row < 0 && key.tag() == Tag::string && key.string().ends_with(".0"))
    row = index_.find(Datum(key.string().substr(0, key.string().size() - 2)));
  return row >= 0 ? std::min(row, wildcard_row_) : wildcard_row_;
}

void KeyColumn::find_wildcard(const LookupTable& table, const TableTraits* traits, std::size_t column) {
  if (traits == nullptr || !traits->wildcards.contains(column)) return;
  const std::string& wildcard = traits->wildcards.at(column);
  const auto found = std::ranges::find_if(table.rows, [&](const std::vector<Value>& row) {
    const Value& cell = row[column];
    if (cell.is_missing()) return wildcard.empty();
    return cell.type().is_numeric() ? parse_number(wildcard) == cell.as_number() : cell.text() == wildcard;
  });
  if (found != table.rows.end()) wildcard_row_ = static_cast<std::int32_t>(found - table.rows.begin());
}

std::vector<Datum> KeyColumn::read_keys(const LookupTable& table, const Scope& outer, std::string_view name) {
  const std::size_t column = find_lookup_column(table, outer, name);
  type_ = table.schema[column].type.is_numeric() ? Type::number() : table.schema[column].type;
  std::vector<Datum> keys;
  for (const std::vector<Value>& row : table.rows) {
    if (row.size() != table.schema.size())
      throw Error(ErrorKind::usage, "a row of the lookup table does not match its schema");
    keys.push_back(conform(row[column], type_, name));
  }
  if (outer.model != nullptr) find_wildcard(table, outer.model->traits_of(table), column);
  return keys;
}

const Node* checked_key(const CallSite& site, const KeyColumn* column, bool by_range) {
  const Node* key = site.arguments[2];
  if (column != nullptr && column->type() == Type::string() && !by_range) {
    site.build.note_use(key, TextUse::matched, {});
    if (const Datum padded = column->first_padded(); !padded.is_missing() && site.build.scope().model == nullptr) {
      site.build.warn(Problem("padded-text",
                              fmt::format("the lookup table has the key {}, whose blanks count", brief_literal(padded)),
                              say("{} takes such spaces off every cell, in lookup tables too", option("trim")))
                          .of_kind(ErrorKind::type)
                          .with("value", padded.string()));
    }
    key = key_as_text(site, 2);
  } else if (column != nullptr && !column->is_empty()) {
    if (!Builder::converts(*key, column->type())) {
      throw Error(ErrorKind::type,
                  fmt::format("cannot look for {} in the column {}, which holds {}s", with_article(key->type),
                              site.compiler.argument_text(1), column->type().name()),
                  fmt::format("write {}({})", column->type().name(), site.compiler.argument_text(2)));
    }
    key = site.argument(2, column->type());
  }
  return key;
}

}  // namespace pql
