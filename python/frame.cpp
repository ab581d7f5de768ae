#include "frame.h"

#include <pybind11/stl.h>

namespace pql::python {

/// A batch ends wherever a chunk of any column does.
class Frame::Batches {
 public:
  explicit Batches(const Frame& frame) : inputs_(frame.inputs_), places_(inputs_.size()), rows_(frame.rows_) {}

  std::optional<Chunk> operator()() {
    // What has to be converted should still be in the cache when it is used.
    constexpr std::int64_t converted_rows = 32768;
    std::int64_t count = rows_ - done_;
    if (count == 0) return {};
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const Chunk* const chunk = current_chunk(i);
      count = std::min(count, chunk != nullptr ? chunk->length - places_[i].row : converted_rows);
    }
    Chunk batch{.length = count, .buffers = {nullptr}, .null_count = 0};
    for (std::size_t i = 0; i < inputs_.size(); ++i) {
      const Chunk* const chunk = current_chunk(i);
      batch.children.push_back(
          chunk != nullptr
              ? chunk->slice(places_[i].row, count)
              : std::get<1>(inputs_[i])->slice(static_cast<std::size_t>(done_), static_cast<std::size_t>(count)));
      places_[i].row += count;
    }
    done_ += count;
    return batch;
  }

 private:
  struct Place {
    std::size_t chunk = 0;
    std::int64_t row = 0;
  };

  /// Null for a NumpyColumn.
  const Chunk* current_chunk(std::size_t column) {
    const auto* const held = std::get_if<0>(&inputs_[column]);
    if (held == nullptr) return nullptr;
    Place& place = places_[column];
    while (place.row == (*held)->chunks.at(place.chunk).length) place = {place.chunk + 1, 0};
    return &(*held)->chunks[place.chunk];
  }

  std::vector<Input> inputs_;
  std::vector<Place> places_;
  std::int64_t rows_;
  std::int64_t done_ = 0;
};

Frame::Frame(std::int64_t rows, const py::list& columns) : rows_(rows) {
  for (const py::handle entry : columns) {
    const auto [name, column] = entry.cast<std::pair<std::string, py::object>>();
    if (py::isinstance<Chunks>(column)) {
      const auto chunks = column.cast<std::shared_ptr<Chunks>>();
      type_.children.push_back(chunks->type);
      inputs_.emplace_back(chunks);
    } else {
      using Parts = std::tuple<std::string, py::buffer, py::object, std::optional<Chunks>, std::string>;
      const auto converted = shared_with_gil(std::make_from_tuple<NumpyColumn>(column.cast<Parts>()));
      converted->type.name = name;
      type_.children.push_back(converted->type);
      inputs_.emplace_back(converted);
    }
    type_.children.back().name = name;
  }
}

py::capsule Frame::stream() const { return stream_capsule(type_, Batches(*this)); }

std::shared_ptr<std::exception_ptr> Frame::export_to(ArrowArrayStream& stream) const {
  auto failure = std::make_shared<std::exception_ptr>();
  const auto next = [failure, batches = Batches(*this)]() mutable {
    try {
      return batches();
    } catch (...) {
      *failure = std::current_exception();
      throw;
    }
  };
  // The library calls a stream by the name of its type.
  ArrowType named = type_;
  named.name = "the frame";
  export_stream(named, next, stream);
  return failure;
}

}  // namespace pql::python
