// Arrow data on its way between Python's libraries and pql. Nothing here copies a buffer.
#pragma once

#include <optional>

#include "pql/arrow.h"
#include "values.h"

namespace pql::python {

/// Releases a structure of Arrow's, unless somebody has taken it over.
template <class Structure>
struct Owned : Structure {
  Owned() : Structure{} {}
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() {
    if (this->release != nullptr) this->release(this);
  }
};

/// A column's name and type.
struct ArrowType {
  static ArrowType of(const ArrowSchema& schema);
  void export_to(ArrowSchema& out) const;

  std::string name;
  std::string format;
  /// As Arrow packs it, or empty.
  std::string metadata = {};
  std::vector<ArrowType> children = {};
  /// Empty, or the type of a dictionary's values.
  std::vector<ArrowType> dictionary = {};
};

/// An array whose buffers are shared by its copies and its slices.
struct Chunk {
  static Chunk of(const ArrowArray& array, const std::shared_ptr<const void>& owner);
  Chunk slice(std::int64_t first, std::int64_t count) const;
  void export_to(ArrowArray& out) const;

  bool bit(std::size_t buffer, std::int64_t row) const {
    return ((static_cast<const std::uint8_t*>(buffers[buffer])[(offset + row) / 8] >> (offset + row) % 8) & 1) != 0;
  }
  bool may_have_nulls() const { return null_count != 0 && buffers[0] != nullptr; }
  template <class T>
  const T* items() const {
    return static_cast<const T*>(buffers[1]) + offset;
  }

  std::int64_t length = 0;
  std::vector<const void*> buffers;
  std::shared_ptr<const void> owner = {};
  /// -1 when it is not known.
  std::int64_t null_count = -1;
  std::int64_t offset = 0;
  std::vector<Chunk> children = {};
  std::vector<Chunk> dictionary = {};
};

/// Gives chunks until there are none left. What it throws is reported through the stream.
using NextChunk = std::function<std::optional<Chunk>()>;

void export_stream(ArrowType type, NextChunk next, ArrowArrayStream& out);
/// The same, as the PyCapsule interface passes it.
py::capsule stream_capsule(ArrowType type, NextChunk next);
/// The stream stays the capsule's, unless it is taken over.
ArrowArrayStream& stream_in(const py::capsule& capsule);

/// A whole column in memory. A table is a column of structs.
struct Chunks {
  /// Reads the stream to its end.
  static Chunks read(ArrowArrayStream& stream);
  /// One chunk, with a copy of these buffers. An empty first buffer means that no value is null.
  static Chunks of_buffers(const std::string& format, std::int64_t length, std::vector<std::string> buffers,
                           const std::vector<Chunks>& children);

  std::int64_t rows() const;
  /// Of a table.
  std::vector<Chunks> columns() const;
  py::capsule stream() const;

  ArrowType type;
  std::vector<Chunk> chunks = {};
};

}  // namespace pql::python
