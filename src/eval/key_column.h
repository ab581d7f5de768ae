// How a lookup finds its table, and a row in it.
#pragma once

#include "eval/nested.h"
#include "functions/indexes.h"
#include "tree/model_access.h"

namespace pql {

const LookupTable& find_table(const Scope& scope, std::string_view name);
/// The same, for a caller that needs no rows.
const LookupTable& find_table_for_names(const Scope& scope, std::string_view name);
std::size_t find_lookup_column(const LookupTable& table, const Scope& outer, std::string_view name);

/// One column of a table, as keys. Integers are held as numbers, so that either finds the other.
class KeyColumn {
 public:
  KeyColumn(const NestedSite& site, std::string_view table_name, std::string_view name)
      : keys_(read_keys(find_table(*site.scope, table_name), *site.scope, name)), index_(keys_), ranges_(keys_) {}

  Type type() const { return type_; }
  bool is_empty() const { return keys_.empty(); }
  Datum key(std::size_t row) const { return keys_[row]; }
  /// The first row that has this row's key. -1 if the key is missing or empty.
  std::int32_t first_row_like(std::size_t row) const;
  /// The first two rows that have one key and differ in some of these columns.
  std::optional<std::pair<std::size_t, std::size_t>> first_conflict(const LookupTable& table,
                                                                    std::span<const std::size_t> columns) const;
  /// Missing when no key has blanks around it.
  Datum first_padded() const;
  /// The first row with this key, or -1.
  std::int32_t find(Datum key, bool by_range) const;

 private:
  std::int32_t find_or_wildcard(Datum key) const;
  void find_wildcard(const LookupTable& table, const TableTraits* traits, std::size_t column);
  std::vector<Datum> read_keys(const LookupTable& table, const Scope& outer, std::string_view name);

  Type type_ = Type::string();
  /// The first row that matches any key.
  std::int32_t wildcard_row_ = -1;
  std::vector<Datum> keys_;
  KeyIndex index_;
  RangeIndex ranges_;
};

/// The call's third argument, converted for a search of `column`. That is null if it is known only on each row.
const Node* checked_key(const CallSite& site, const KeyColumn* column, bool by_range);

}  // namespace pql
