#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "compile/compile.h"
#include "query/open_table.h"

namespace pql {

/// A query's expressions, compiled for the table's types as they are known now.
///
/// Columns are numbered: first the table's, then one for each expression, of which the additions come first and have
/// names.
class Plan {
 public:
  Plan(OpenTable& table, const Query& query, const Options& options);

  /// Adds a nameless column.
  std::size_t compute(Request request);
  /// The same for an expression of a model, which has the options and the functions of `model`. Later ones see it by
  /// `name`, unless a column of the table has that name.
  std::size_t compute_for_model(const Request& request, const Scope& model, const std::string& name);
  /// Says that a column's values will be wanted, or only its text.
  void want_values(std::size_t column);
  void want_text(std::size_t column);

  /// By name, or all that are not hidden when there are no names.
  std::vector<std::size_t> select(const std::vector<std::string>& names) const;

  bool is_computed(std::size_t column) const { return column >= source_columns_; }
  const std::shared_ptr<const Program>& program(std::size_t column) const {
    return programs_[column - source_columns_];
  }
  Type type(std::size_t column) const {
    return is_computed(column) ? program(column)->type() : table_.reading(column).type;
  }
  const std::string& name(std::size_t column) const { return scope_->columns()[column].name; }
  /// Whether a column of the table is written other than as its cells stand.
  bool is_respelled(std::size_t column) const;

  OpenTable& table() const { return table_; }
  std::size_t column_count() const { return source_columns_ + programs_.size(); }
  const std::vector<std::size_t>& filters() const { return filters_; }
  /// The table's columns that are converted, and all that are read.
  const std::set<std::size_t>& typed_columns() const { return typed_; }
  const std::set<std::size_t>& read_columns() const { return read_; }

 private:
  void add(const Query::Addition& addition);
  std::size_t keep(std::shared_ptr<const Program> program);

  OpenTable& table_;
  std::shared_ptr<Scope> scope_;
  std::size_t source_columns_;
  std::vector<std::shared_ptr<const Program>> programs_;
  std::vector<std::size_t> filters_;
  std::vector<std::size_t> visible_;
  std::set<std::size_t> typed_;
  std::set<std::size_t> read_;
  std::map<std::string, std::uint64_t> uses_of_origin_;
};

}  // namespace pql
