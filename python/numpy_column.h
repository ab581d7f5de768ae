// A column in NumPy's buffers, as Arrow chunks. Only the buffer protocol is used, so any NumPy will do.
#pragma once

#include "chunks.h"

namespace pql::python {

class NumpyColumn {
 public:
  /// `format` and `metadata` are Arrow's. For `u` and `z`, `values` holds objects; with `words`, it holds their codes.
  /// `missing` is None, or true where a value is missing. Without it, NaN is missing.
  NumpyColumn(const std::string& format, const py::buffer& values, const py::object& missing,
              const std::optional<Chunks>& words, const std::string& metadata);

  /// It is called without the GIL. Numbers are not copied, so the chunk must not outlive this column.
  Chunk slice(std::size_t first, std::size_t count) const;

  ArrowType type;

 private:
  struct Converted;

  void convert_objects(std::size_t first, std::size_t count, Converted& out) const;
  std::string_view refuse_unless_missing(py::handle object) const;
  const std::uint8_t* validity(std::size_t first, std::size_t count, Converted& out) const;
  template <class T>
  const T* at(std::size_t row) const {
    return static_cast<const T*>(values_.ptr) + row;
  }

  py::buffer_info values_;
  py::buffer_info missing_;
  std::vector<Chunk> words_;
};

/// Throws unless it is one contiguous buffer.
py::buffer_info flat_buffer(const py::buffer& object, bool writable = false);

}  // namespace pql::python
