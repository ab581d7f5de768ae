#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "compile/compile.h"
#include "query/open_table.h"
#include "table/writer.h"

namespace pql {

class JoinedTable;

/// The columns that the stages of one pass share, compiled for the table's types as they are known now.
///
/// Columns are numbered: first the table's, then those of joined tables, then one for each expression, of which the
/// additions come first and have names. The value of the table's geometry column is its area.
class Plan {
 public:
  /// For the `yes_no_columns`, see `Typing::yes_no`.
  Plan(OpenTable& table, const Options& options, const std::set<std::size_t>& yes_no_columns = {});
  /// Columns that are added to a copy do not change the original, which must outlive it.
  Plan(const Plan&) = default;
  Plan& operator=(const Plan&) = delete;

  /// A column of a joined table, after the visible ones. The columns of all joins come before any computed one.
  /// Without a `name`, only `column(name, relation)` reaches it.
  void add_joined(JoinedTable& table, std::size_t column, const std::string& relation,
                  const std::optional<std::string>& name);
  /// A computed column, after the visible ones or in place of the one with its name.
  void add(const Query::Addition& addition);
  /// Makes these the visible columns.
  void select(const std::vector<std::string>& names);
  void drop(const std::vector<std::string>& names);
  void rename(const std::vector<std::pair<std::string, std::string>>& names);
  /// The column with this name. `given_in` is its option, for the error.
  std::size_t named(const std::string& name, const Wording& given_in) const;
  bool has_name(std::string_view name) const {
    return scope_->find(name) || scope_->options().constants.contains(name);
  }
  void show_only(std::vector<std::size_t> columns) { visible_ = std::move(columns); }

  /// Adds a nameless column.
  std::size_t compute(Request request);
  /// The same for values that are put in order, which lists and curves cannot be. `action` is for the error.
  std::size_t compute_key(const Request& request, std::string_view action);
  /// The same for an expression of a model, which has the options and the functions of `model`. Later ones see it by
  /// `name`, unless a column of the table has that name.
  std::size_t compute_for_model(const Request& request, const Scope& model, const std::string& name);
  /// Says that a column's values will be wanted, or only its cells as they are stored.
  void want_values(std::size_t column);
  void want_cells(std::size_t column);
  /// Says, besides either, that the cells' own spelling will be shown.
  void want_spelling(std::size_t column) const;
  /// Warns, now or after the pass, if a column of text is unfit for this use.
  void warn_if_text_misused(std::size_t column, TextUse use);
  /// For a computed column whose least or greatest value is taken.
  void warn_if_classes_are_ordered(std::size_t column);

  struct Joined {
    JoinedTable* table;
    /// Its number in that table's own plan.
    std::size_t column;
  };

  bool is_of_source(std::size_t column) const { return column < source_columns_; }
  bool is_computed(std::size_t column) const { return column >= first_computed(); }
  std::size_t first_computed() const { return source_columns_ + joined_.size(); }
  /// Null for any other kind of column.
  const Joined* joined(std::size_t column) const {
    return is_of_source(column) || is_computed(column) ? nullptr : &joined_[column - source_columns_];
  }
  bool is_geometry(std::size_t column) const { return is_of_source(column) && column == source().attribute_count(); }
  const std::shared_ptr<const Program>& program(std::size_t column) const {
    assert(is_computed(column) && column < column_count());
    return programs_[column - first_computed()];
  }
  Type type(std::size_t column) const;
  /// Whether the user gave it its type.
  bool is_forced(std::size_t column) const;
  /// Why it has its type. It may be empty.
  const Wording& note(std::size_t column) const { return scope_->columns()[column].note; }
  std::string output_name(std::size_t column) const;
  std::string name(std::size_t column) const;
  /// Whether a computed column's expression is nothing but the name of another.
  bool is_bare_name(std::size_t column) const;
  /// The column of the table, or of a joined one, of which this is a mere copy, or which it is.
  std::optional<std::size_t> original_of(std::size_t column) const;
  /// What a writer needs to know of a column.
  OutputField field(std::size_t column) const;
  /// Whether a column of the table is written other than as its cells stand.
  bool is_respelled(std::size_t column) const;

  OpenTable& table() const { return table_; }
  const Source& source() const { return table_.source(); }
  std::size_t column_count() const { return first_computed() + programs_.size(); }
  /// The columns of the output, in order.
  const std::vector<std::size_t>& visible() const { return visible_; }
  /// The table's columns that are converted, and all that are read.
  const std::set<std::size_t>& typed_columns() const { return typed_; }
  const std::set<std::size_t>& read_columns() const { return read_; }
  /// The columns of text that are compared or grouped.
  const std::set<std::size_t>& matched_columns() const { return matched_; }
  /// The columns of text that are put in order, and start with words. The later rows may still be numbers.
  const std::set<std::size_t>& ordered_words() const { return ordered_words_; }
  /// The table's columns that are compared or grouped, and were stored as text.
  const std::set<std::size_t>& key_columns() const { return keys_; }
  const std::set<std::size_t>& ordered_classes() const { return ordered_classes_; }
  /// How to read a column of text as numbers.
  NumberAdvice advise_on_numbers(std::size_t column) const;

 private:
  void require_scalar(std::size_t column) const;
  void warn_if_original_misused(std::size_t column, TextUse use);
  std::size_t keep(std::shared_ptr<const Program> program);
  std::size_t visible_named(const std::string& name, const Wording& given_in) const;
  bool holds_only_booleans(std::size_t column) const;
  std::uint64_t next_random_stream(const Wording& origin);
  bool is_written_by_value(std::size_t column) const;

  OpenTable& table_;
  /// Gives a copy of the plan a scope of its own.
  struct OwnScope : std::shared_ptr<Scope> {
    explicit OwnScope(Scope scope) : shared_ptr(std::make_shared<Scope>(std::move(scope))) {}
    OwnScope(const OwnScope& other) : OwnScope(*other) { get()->unshare_columns(); }
  } scope_;
  std::size_t source_columns_;
  std::vector<Joined> joined_;
  std::vector<std::shared_ptr<const Program>> programs_;
  /// For each of those, the first column of the chain of copies that it ends.
  std::vector<std::size_t> copied_from_;
  std::map<std::size_t, std::string> new_names_;
  std::vector<std::size_t> visible_;
  std::set<std::size_t> typed_;
  std::set<std::size_t> read_;
  std::set<std::size_t> matched_;
  std::set<std::size_t> ordered_words_;
  std::set<std::size_t> keys_;
  std::set<std::size_t> ordered_classes_;
  /// The computed columns whose text has been followed back to the table.
  std::set<std::size_t> traced_;
  std::map<std::string, std::uint64_t> uses_of_stream_;
};

}  // namespace pql
