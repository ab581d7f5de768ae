// In a frame that a host filters, a null text is missing, but in a file it is ''. This finds the rows on which that
// changes a condition.
#pragma once

#include "query/doubts/expression_watch.h"

namespace pql {

class NullTextWatch final : private ColumnSource {
 public:
  explicit NullTextWatch(const std::shared_ptr<const Program>& program);

  /// `results` are those of a window of `count` rows of `columns`, from the row at `position` on.
  void look(const Vector& results, ColumnSource& columns, std::size_t count, std::int64_t position);
  std::optional<Diagnostic> warning() const;

 private:
  Vector column(std::size_t index, Selection rows) override;

  const Program& program_;
  BatchEvaluator evaluator_;
  /// The columns of text. There are none if the program is not to be run twice.
  std::vector<std::size_t> texts_;
  ColumnSource* columns_ = nullptr;
  Arena arena_;
  std::size_t count_ = 0;
  /// The rows that would pass, by their positions, and the columns that are null there.
  Finding lost_;
  std::set<std::size_t> null_columns_;
};

}  // namespace pql
