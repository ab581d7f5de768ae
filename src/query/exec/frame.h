#pragma once

#include <optional>
#include <vector>

#include "eval/batch_evaluator.h"
#include "query/plan/plan.h"

namespace pql {

struct KeyMemo;

/// The batch that passes from stage to stage: the columns of a plan over one window of a block, and the rows that are
/// still in it. The table's columns are converted at once, which verifies their types. Computed columns and areas are
/// worked out only for the rows that are asked for. Each thread has its own.
class Frame final : public ColumnSource {
 public:
  explicit Frame(const Plan& plan);

  /// Every row of the window is then selected.
  void move_to(BlockReader& block, std::size_t first, std::size_t count);

  /// A stage drops a row by clearing its bit.
  std::span<Word> rows() const { return rows_; }
  /// Drops the rows where a condition is not true.
  void keep(const Vector& passes);
  /// The rows that no condition has dropped, though a limit may have.
  Selection kept_rows() const { return kept_; }
  /// The selected rows, in order.
  std::span<const std::uint32_t> list_rows();

  /// Each branch of a pass drops rows of its own.
  struct Rows {
    std::span<Word> selected;
    std::span<Word> kept;
  };
  Rows both_rows() const { return {rows_, kept_}; }
  void use_rows(Rows rows) {
    rows_ = rows.selected;
    kept_ = rows.kept;
  }
  /// A copy of the selection as it is now, which later stages do not change.
  Selection reached_rows() { return arena_.copy(Selection(rows_)); }
  /// Those of `rows` for which a column has been worked out.
  Selection evaluated_among(std::size_t column, Selection rows);
  /// A row's value, if it has been worked out.
  std::optional<Datum> evaluated(std::size_t column, std::size_t row) const;

  /// The values of the language, for the selected rows or for some of them.
  Vector values(std::size_t column) { return this->column(column, rows_); }
  Vector column(std::size_t index, Selection rows) override;
  /// As `OutputBatch::cells`, for the selected rows.
  Vector cells(std::size_t column);
  /// For one of the plan's `typed_columns`: all its cells in this window, as they were read.
  Vector stored_cells(std::size_t column) const { return slots_[column].cells.value_or(Vector()); }
  bool is_stored(std::size_t column) const { return slots_[column].cells.has_value(); }
  Vector geometry() { return read_geometry(rows_); }
  std::optional<Spans> joined_cells(std::size_t from, std::size_t to, char delimiter) {
    return block_->joined_cells(from, to, delimiter, window_, arena_);
  }

  /// For each row of the window, the number of its partner in a joined table. Only the rows that are
  /// selected at the first call have any.
  std::span<const std::uint32_t> partners(const JoinedTable& table);

  std::size_t count() const { return window_.count; }
  bool may_have_padding() const { return block_->may_have_padding; }
  /// What `row()` gives for a row.
  std::int64_t position(std::size_t row) const {
    return block_->first_row + static_cast<std::int64_t>(window_.first + row);
  }
  RowLocation location(std::size_t row) const { return block_->location(window_.first + row); }
  /// For a row that `position` gave, of any window of the block.
  RowLocation location_of_position(std::int64_t position) const {
    return block_->location(static_cast<std::size_t>(position - block_->first_row));
  }
  /// Null unless the column is computed, and has been in this window.
  const BatchEvaluator* evaluator(std::size_t column) const {
    const Slot& slot = slots_[column];
    return slot.evaluator && !slot.known.empty() ? &*slot.evaluator : nullptr;
  }
  /// Lasts until the frame moves.
  Arena& arena() { return arena_; }

 private:
  struct Slot {
    /// Only for the plan's `typed_columns`.
    std::optional<Vector> cells;
    Vector values;
    std::optional<BatchEvaluator> evaluator;
    /// The rows of `values` that have been worked out; empty for none.
    std::span<Word> known;
  };

  void convert(std::size_t column);
  Vector work_out(std::size_t column, Selection rows);
  Vector evaluate(std::size_t column, BatchEvaluator& evaluator, Selection rows);
  Vector read_geometry(Selection rows);
  Vector areas(Selection rows);
  Vector with_decimal_points(std::size_t column, const Vector& cells);

  const Plan& plan_;
  std::vector<Slot> slots_;
  std::map<const JoinedTable*, std::span<const std::uint32_t>> partners_;
  std::map<const JoinedTable*, std::shared_ptr<KeyMemo>> key_memos_;
  Arena arena_;
  Geometry geometry_;
  BlockReader* block_ = nullptr;
  Window window_;
  std::span<Word> rows_;
  std::span<Word> kept_;
  /// The levels of all the expressions that wait on this stack for the columns that they read.
  std::size_t depth_ = 0;
};

}  // namespace pql
