// Carries a host's columns into the batch evaluator, and its results back.
#pragma once

#include "eval/batch_evaluator.h"
#include "pql/batch.h"

namespace pql {

/// Few enough rows that a node's vectors stay in the cache.
constexpr std::size_t host_window_rows = 4096;

Column evaluate_batch(const Program& program, BatchEvaluator& evaluator, const Batch& batch,
                      std::size_t window = host_window_rows);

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

}  // namespace pql
