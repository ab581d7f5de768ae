#include "chunks.h"

#include <cerrno>
#include <cstring>
#include <deque>

namespace pql::python {
namespace {

constexpr const char* capsule_name = "arrow_array_stream";

/// Metadata is a count, and then keys and values, each after its length.
std::string copy_of_metadata(const char* metadata) {
  if (metadata == nullptr) return {};
  const auto whole_at = [&](std::size_t place) {
    std::uint32_t whole = 0;
    std::memcpy(&whole, metadata + place, sizeof whole);
    return std::size_t{whole};
  };
  std::size_t size = 4;
  for (std::size_t texts = 2 * whole_at(0); texts > 0; --texts) size += 4 + whole_at(size);
  return {metadata, size};
}

/// The private data of an exported schema or array. A consumer may move a child out, so each has its own.
template <class Node, class Structure>
struct Export {
  /// Fills in all that schemas and arrays have in common, and gives the copy of `node` that lasts as long as `out`.
  static Node& start(const Node& node, Structure& out) {
    auto held = std::make_unique<Export>();
    held->node = node;
    for (const Node& child : std::exchange(held->node.children, {})) {
      child.export_to(held->parts.emplace_back());
      held->children.push_back(&held->parts.back());
    }
    for (const Node& values : node.dictionary) values.export_to(held->parts.emplace_back());
    out = {};
    out.n_children = std::ssize(held->children);
    out.children = held->children.data();
    out.dictionary = node.dictionary.empty() ? nullptr : &held->parts.back();
    out.release = [](Structure* self) {
      delete static_cast<Export*>(self->private_data);
      self->release = nullptr;
    };
    out.private_data = held.get();
    return held.release()->node;
  }

  Node node;
  std::deque<Owned<Structure>> parts;
  std::vector<Structure*> children;
};

struct ExportedStream {
  static ExportedStream& of(ArrowArrayStream* stream) { return *static_cast<ExportedStream*>(stream->private_data); }

  /// No exception may pass through a C interface.
  template <class Action>
  int attempt(Action action) try {
    action();
    return 0;
  } catch (const std::exception& error) {
    last_error = error.what();
    return EIO;
  }

  void get_next(ArrowArray& out) const {
    out = {};
    if (const std::optional<Chunk> chunk = next()) chunk->export_to(out);
  }

  ArrowType type;
  NextChunk next;
  std::string last_error = {};
};

}  // namespace

ArrowType ArrowType::of(const ArrowSchema& schema) {
  ArrowType type{schema.name != nullptr ? schema.name : "", schema.format, copy_of_metadata(schema.metadata)};
  for (std::int64_t i = 0; i < schema.n_children; ++i) type.children.push_back(of(*schema.children[i]));
  if (schema.dictionary != nullptr) type.dictionary.push_back(of(*schema.dictionary));
  return type;
}

void ArrowType::export_to(ArrowSchema& out) const {
  const ArrowType& kept = Export<ArrowType, ArrowSchema>::start(*this, out);
  out.format = kept.format.c_str();
  out.name = kept.name.c_str();
  out.metadata = kept.metadata.empty() ? nullptr : kept.metadata.data();
  out.flags = ARROW_FLAG_NULLABLE;
}

Chunk Chunk::of(const ArrowArray& array, const std::shared_ptr<const void>& owner) {
  Chunk chunk{array.length, {}, owner, array.null_count, array.offset};
  chunk.buffers.assign(array.buffers, array.buffers + array.n_buffers);
  for (std::int64_t i = 0; i < array.n_children; ++i) chunk.children.push_back(of(*array.children[i], owner));
  if (array.dictionary != nullptr) chunk.dictionary.push_back(of(*array.dictionary, owner));
  return chunk;
}

Chunk Chunk::slice(std::int64_t first, std::int64_t count) const {
  Chunk part = *this;
  part.offset += first;
  part.length = count;
  if (count < length && null_count != 0) part.null_count = -1;
  return part;
}

void Chunk::export_to(ArrowArray& out) const {
  Chunk& kept = Export<Chunk, ArrowArray>::start(*this, out);
  out.length = length;
  out.null_count = null_count;
  out.offset = offset;
  out.n_buffers = std::ssize(kept.buffers);
  out.buffers = kept.buffers.data();
}

void export_stream(ArrowType type, NextChunk next, ArrowArrayStream& out) {
  using Self = ExportedStream;
  out = {.get_schema =
             [](ArrowArrayStream* self, ArrowSchema* schema) {
               return Self::of(self).attempt([&] { Self::of(self).type.export_to(*schema); });
             },
         .get_next = [](ArrowArrayStream* self,
                        ArrowArray* array) { return Self::of(self).attempt([&] { Self::of(self).get_next(*array); }); },
         .get_last_error = [](ArrowArrayStream* self) { return Self::of(self).last_error.c_str(); },
         .release =
             [](ArrowArrayStream* self) {
               delete &Self::of(self);
               self->release = nullptr;
             },
         .private_data = new Self{std::move(type), std::move(next)}};
}

py::capsule stream_capsule(ArrowType type, NextChunk next) {
  using Stream = Owned<ArrowArrayStream>;
  auto stream = std::make_unique<Stream>();
  export_stream(std::move(type), std::move(next), *stream);
  return py::capsule(stream.release(), capsule_name, [](PyObject* capsule) {
    delete static_cast<Stream*>(PyCapsule_GetPointer(capsule, capsule_name));
  });
}

ArrowArrayStream& stream_in(const py::capsule& capsule) {
  auto* const stream = static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(capsule.ptr(), capsule_name));
  if (stream == nullptr) throw py::error_already_set();
  if (stream->release == nullptr) throw Error(ErrorKind::usage, "the Arrow stream has been read already");
  return *stream;
}

Chunks Chunks::read(ArrowArrayStream& stream) {
  const auto check = [&](int status) {
    if (status == 0) return;
    const char* const message = stream.get_last_error(&stream);
    throw Error(ErrorKind::data, std::string("cannot read the rows: ") + (message ? message : std::strerror(status)));
  };
  Owned<ArrowSchema> schema;
  check(stream.get_schema(&stream, &schema));
  Chunks all{ArrowType::of(schema)};
  for (;;) {
    const auto array = std::make_shared<Owned<ArrowArray>>();
    check(stream.get_next(&stream, array.get()));
    if (array->release == nullptr) return all;
    if (array->length > 0) all.chunks.push_back(Chunk::of(*array, array));
  }
}

Chunks Chunks::of_buffers(const std::string& format, std::int64_t length, std::vector<std::string> buffers,
                          const std::vector<Chunks>& children) {
  const auto kept = std::make_shared<const std::vector<std::string>>(std::move(buffers));
  Chunks made{{"", format}, {Chunk{length, {}, kept}}};
  Chunk& chunk = made.chunks[0];
  for (const std::string& buffer : *kept) chunk.buffers.push_back(buffer.data());
  if (kept->at(0).empty()) {
    chunk.buffers[0] = nullptr;
    chunk.null_count = 0;
  }
  for (const Chunks& child : children) {
    made.type.children.push_back(child.type);
    chunk.children.push_back(child.chunks.at(0));
  }
  return made;
}

std::int64_t Chunks::rows() const {
  std::int64_t rows = 0;
  for (const Chunk& chunk : chunks) rows += chunk.length;
  return rows;
}

std::vector<Chunks> Chunks::columns() const {
  if (type.format != "+s")
    throw Error(ErrorKind::usage, "the Arrow data is one column, and not a table", "put it in a frame first");
  std::vector<Chunks> all;
  for (std::size_t i = 0; i < type.children.size(); ++i) {
    Chunks& column = all.emplace_back(Chunks{type.children[i]});
    for (const Chunk& batch : chunks) column.chunks.push_back(batch.children.at(i).slice(batch.offset, batch.length));
  }
  return all;
}

py::capsule Chunks::stream() const {
  return stream_capsule(type, [left = chunks, next = std::size_t{0}]() mutable {
    return next < left.size() ? std::optional(left[next++]) : std::nullopt;
  });
}

}  // namespace pql::python
