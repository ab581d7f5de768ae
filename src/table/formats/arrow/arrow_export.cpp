// A consumer may move a child out of a schema or a batch and release the rest, so each child owns a share of the data.
#include "table/formats/arrow/arrow_export.h"

#include <cerrno>
#include <memory>

#include "table/io/packing.h"

namespace pql {
namespace {

/// The private data of an ArrowSchema or an ArrowArray.
template <class Structure>
struct Owner {
  Owner(std::shared_ptr<const void> shared, std::size_t child_count) : data(std::move(shared)), children(child_count) {
    for (Structure& child : children) pointers.push_back(&child);
  }
  Owner(const Owner&) = delete;
  Owner& operator=(const Owner&) = delete;
  ~Owner() {
    for (Structure& child : children) {
      if (child.release != nullptr) child.release(&child);
    }
  }

  static void release(Structure* structure) {
    delete static_cast<Owner*>(structure->private_data);
    structure->release = nullptr;
  }

  static void hand_over(std::unique_ptr<Owner> owner, Structure& structure) {
    structure.n_children = static_cast<std::int64_t>(owner->children.size());
    structure.children = owner->pointers.data();
    structure.release = release;
    structure.private_data = owner.release();
  }

  std::shared_ptr<const void> data;
  std::vector<Structure> children;
  std::vector<Structure*> pointers;
  const void* buffers[3] = {};
};

struct Stream {
  void get_schema(ArrowSchema& out) const {
    auto owner = std::make_unique<Owner<ArrowSchema>>(nullptr, fields->size());
    for (std::size_t i = 0; i < fields->size(); ++i) {
      const ExportedField& field = (*fields)[i];
      ArrowSchema& child = owner->children[i];
      child = {field.format.c_str(), field.name.c_str(), field.metadata.empty() ? nullptr : field.metadata.data(),
               ARROW_FLAG_NULLABLE};
      Owner<ArrowSchema>::hand_over(std::make_unique<Owner<ArrowSchema>>(fields, 0), child);
    }
    out = {"+s", ""};
    Owner<ArrowSchema>::hand_over(std::move(owner), out);
  }

  void get_next(ArrowArray& out) {
    out = {};
    const std::shared_ptr<const Bytes> bytes = batches.take_next();
    if (!bytes) return;
    std::string_view header = bytes->view();
    const auto rows = take<std::int64_t>(header);
    auto owner = std::make_unique<Owner<ArrowArray>>(nullptr, fields->size());
    for (ArrowArray& child : owner->children) {
      const auto column = take<ExportedColumn>(header);
      auto share = std::make_unique<Owner<ArrowArray>>(bytes, 0);
      for (std::int64_t i = 0; i < column.buffer_count; ++i)
        share->buffers[i] = bytes->data() + column.buffer_starts[i];
      child = {
          .length = rows, .null_count = column.null_count, .n_buffers = column.buffer_count, .buffers = share->buffers};
      Owner<ArrowArray>::hand_over(std::move(share), child);
    }
    out = {.length = rows, .n_buffers = 1, .buffers = owner->buffers};
    Owner<ArrowArray>::hand_over(std::move(owner), out);
  }

  static Stream& of(ArrowArrayStream* stream) { return *static_cast<Stream*>(stream->private_data); }

  /// No exception may pass through a C interface.
  template <class Action>
  int attempt(Action action) try {
    action();
    return 0;
  } catch (const std::exception& error) {
    last_error = error.what();
    return EIO;
  }

  std::shared_ptr<const std::vector<ExportedField>> fields;
  ExportedBatches batches;
  std::string last_error = {};
};

}  // namespace

void ExportedBatches::add(std::string_view batch) {
  if (later_.chunk_count() > 0 || batch.size() > room_) return later_.add(batch);
  room_ -= batch.size();
  const auto copy = std::make_shared<Bytes>();
  copy->append(batch);
  held_.push_back(copy);
}

std::shared_ptr<const Bytes> ExportedBatches::take_next() {
  if (!held_.empty()) {
    std::shared_ptr<const Bytes> first = std::move(held_.front());
    held_.pop_front();
    return first;
  }
  if (next_later_ == later_.chunk_count()) return nullptr;
  const auto read = std::make_shared<Bytes>();
  later_.read(next_later_, *read);
  ++next_later_;
  return read;
}

void export_stream(std::vector<ExportedField> fields, ExportedBatches batches, ArrowArrayStream& stream) {
  stream = {
      .get_schema =
          [](ArrowArrayStream* self, ArrowSchema* out) {
            return Stream::of(self).attempt([&] { Stream::of(self).get_schema(*out); });
          },
      .get_next = [](ArrowArrayStream* self,
                     ArrowArray* out) { return Stream::of(self).attempt([&] { Stream::of(self).get_next(*out); }); },
      .get_last_error = [](ArrowArrayStream* self) { return Stream::of(self).last_error.c_str(); },
      .release =
          [](ArrowArrayStream* self) {
            delete &Stream::of(self);
            self->release = nullptr;
          },
      .private_data =
          new Stream{std::make_shared<const std::vector<ExportedField>>(std::move(fields)), std::move(batches)}};
}

}  // namespace pql
