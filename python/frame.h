// Columns from anywhere, as one Arrow stream of record batches.
#pragma once

#include <variant>

#include "numpy_column.h"

namespace pql::python {

class Frame {
 public:
  /// Each column is a name, and either Chunks or the arguments of a NumpyColumn.
  Frame(std::int64_t rows, const py::list& columns);

  /// For a frame of nothing but Chunks, which any library may then keep.
  py::capsule stream() const;
  /// Calls `use(stream)`, which must be done with the batches when it returns. An Error in converting a column keeps
  /// its kind and its hint, which a stream cannot carry.
  template <class Use>
  auto with_stream(Use use) const {
    Owned<ArrowArrayStream> stream;
    const auto failure = export_to(stream);
    try {
      return use(stream);
    } catch (const Error&) {
      if (*failure) std::rethrow_exception(*failure);
      throw;
    }
  }
  std::shared_ptr<std::exception_ptr> export_to(ArrowArrayStream& stream) const;

  std::int64_t rows() const { return rows_; }

  /// What its rows have shown as an expression was evaluated on them.
  mutable std::vector<Diagnostic> warnings;

 private:
  using Input = std::variant<std::shared_ptr<const Chunks>, std::shared_ptr<const NumpyColumn>>;
  class Batches;

  std::int64_t rows_;
  ArrowType type_{"", "+s"};
  std::vector<Input> inputs_;
};

}  // namespace pql::python
