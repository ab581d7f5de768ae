#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "eval/batch_evaluator.h"
#include "query/plan.h"
#include "table/text_column.h"

namespace pql {

/// The columns of a plan, over a window of one block. The table's are converted at once, which verifies their types.
/// The computed ones are evaluated only for the rows that are asked for. Each thread has its own.
class Frame final : public ColumnSource {
 public:
  explicit Frame(const Plan& plan);

  /// Gives the rows that pass the filters.
  Selection move_to(BlockReader& block, std::size_t first, std::size_t count);

  Vector column(std::size_t index, Selection rows) override;
  /// The text that a file gets for these rows. Missing values are marked if the column's values were wanted.
  Vector text(std::size_t index, Selection rows, bool lists_as_json = false);

  BlockReader& block() const { return *block_; }
  std::size_t first() const { return first_; }
  std::size_t count() const { return count_; }
  /// Lasts until the frame moves.
  Arena& arena() { return arena_; }

 private:
  struct Slot {
    Vector cells;
    Vector values;
    std::optional<BatchEvaluator> evaluator;
    /// The rows of `values` that have been computed; empty for none.
    std::span<Word> known;
  };

  void convert(std::size_t index);
  template <class Spell>
  Vector spell_rows(const Vector& values, Selection rows, Spell spell);

  const Plan& plan_;
  std::vector<Slot> slots_;
  Arena arena_;
  std::deque<Bytes> texts_;
  std::size_t texts_used_ = 0;
  BlockReader* block_ = nullptr;
  std::size_t first_ = 0;
  std::size_t count_ = 0;
};

/// What a query does with the rows that pass. Each thread has its own.
class Consumer {
 public:
  virtual ~Consumer() = default;

  /// Does all that can fail on a row. It may be called again for a part of the window, so it changes nothing that
  /// lasts.
  virtual void attempt(Frame& frame, Selection rows, const Turn& turn) = 0;
  /// Keeps what the last attempt made. False when no more rows are wanted.
  virtual bool accept(const Turn& turn) = 0;
  /// Adds the block's results to the whole. It has the turn.
  virtual void finish_block() = 0;
};

/// Runs the plan over its table.
PassReport scan(const Plan& plan, const std::function<std::unique_ptr<Consumer>()>& make_consumer);

}  // namespace pql
