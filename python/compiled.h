// An expression, and its evaluation on a row or a frame.
#pragma once

#include "frame.h"

namespace pql::python {

/// From the attributes of `pql._settings.Settings`. If they are for one call alone, an interruption of one function
/// stops all of them, on every thread.
Options options_of(const py::object& settings, bool is_for_one_call = false);

class Compiled {
 public:
  /// A type of None is that of a column with no values, and `area` that of the column that `area()` reads.
  using Fields = std::vector<std::pair<std::string, std::optional<std::string>>>;

  Compiled(const std::string& source, const Fields& fields, const py::object& settings, bool is_condition);

  const Expression& expression() const { return expression_; }
  py::object evaluate_row(const py::list& values);

  // The frame has the columns that the expression reads.

  /// For a boolean, an integer or a number: fills `values` (bool, int64 or float64) and `missing`.
  void evaluate_scalars(const Frame& frame, std::int64_t first_row, const py::buffer& values,
                        const py::buffer& missing) const;
  /// For any type but a list or a curve.
  Chunks evaluate_chunks(const Frame& frame, std::int64_t first_row) const;
  py::list evaluate_objects(const Frame& frame, std::int64_t first_row) const;
  /// Writes them to the start of a buffer of int64, and gives their number.
  std::int64_t find_true_rows(const Frame& frame, std::int64_t first_row, const py::buffer& positions) const;

 private:
  Compiled(const std::string& source, Schema schema, const Options& options);
  /// Calls `take(values, first)` on each piece of the result, without the GIL.
  template <class Take>
  void evaluate(const Frame& frame, std::int64_t first_row, Take take) const;

  Schema schema_;
  Expression expression_;
  /// Empty if a function in Python could let another thread in while it is in use.
  std::optional<Evaluator> shared_evaluator_;
};

}  // namespace pql::python
