// What the stages that find fault with rows share: how they show a row, and how they report many.
#pragma once

#include "query/exec/frame.h"

namespace pql {

/// `AGE is 500 and ID is 7`: the columns that an expression has read for this row. Empty if there are none.
std::string values_read(const Frame& frame, const Program& program, std::size_t row);

/// Puts the caret under the whole of an expression.
void point_at_whole(Diagnostic& problem, const Program& program);

/// The count of some rows, and the first of them.
class FailedRows {
 public:
  struct Row {
    std::int64_t position;
    RowLocation location;
    /// Such as `AGE is 500`.
    std::string values;
  };

  explicit FailedRows(const OpenTable& table) : folds_(table.options().fold) {}

  /// The rows may come in any order. `describe` gives the values, and is called only for a row that may be shown.
  template <class Describe>
  void add(std::int64_t position, RowLocation location, Describe describe) {
    ++count_;
    if (first_.size() < max_shown() || position < first_.rbegin()->first) keep({position, location, describe()});
  }
  void take(FailedRows& other);
  std::uint64_t count() const { return count_; }

  /// One `problem` that lists the first rows; or if like problems are not folded, one for each row.
  std::vector<Error> as_problems(const Error& problem, const Source& source) const;

 private:
  std::size_t max_shown() const { return folds_ ? 5 : max_listed_cases; }
  void keep(Row row);

  bool folds_;
  std::uint64_t count_ = 0;
  std::map<std::int64_t, Row> first_;
};

}  // namespace pql
