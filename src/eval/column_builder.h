// Carries the batch evaluator's results back to a host.
#pragma once

#include "eval/batch_evaluator.h"
#include "pql/batch.h"

namespace pql {

/// Few enough rows that a node's vectors stay in the cache.
constexpr std::size_t host_window_rows = 4096;

/// Collects values into a Column that owns them.
class ColumnBuilder {
 public:
  ColumnBuilder(Type type, std::size_t rows);
  void append(const Vector& values, std::size_t count);
  Column finish();

 private:
  void append(Datum value);

  struct Storage;
  std::shared_ptr<Storage> storage_;
  Type type_;
  std::size_t size_ = 0;
};

/// The values on `rows` rows of `source`. `move_to(first, count)` puts it on a window, and gives that window's rows.
/// `look(values)` follows each window that has been evaluated.
template <class MoveTo>
Column evaluate_windows(BatchEvaluator& evaluator, ColumnSource& source, MoveTo move_to, Type type, std::size_t rows,
                        std::int64_t first_row, std::size_t window = host_window_rows,
                        const std::function<void(const Vector&)>& look = {}) {
  ColumnBuilder result(type, rows);
  Vector values;
  std::size_t evaluated = 0;
  const auto attempt = [&](std::size_t first, std::size_t count) {
    const Selection selection = move_to(first, count);
    evaluator.start(source, count, first_row + static_cast<std::int64_t>(first));
    values = evaluator.evaluate(selection);
    evaluated = count;
  };
  in_windows(rows, window, attempt, [&] {
    result.append(values, evaluated);
    if (look) look(values);
    return true;
  });
  return result.finish();
}

}  // namespace pql
