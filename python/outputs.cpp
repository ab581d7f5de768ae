#include "outputs.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "numpy_column.h"

namespace pql::python {
namespace {

void unpack_bits(const Chunk& chunk, std::size_t buffer, bool flip, bool* out) {
  const auto count = static_cast<std::size_t>(chunk.length);
  const auto* const bitmap = static_cast<const std::uint8_t*>(chunk.buffers[buffer]);
  std::size_t row = 0;
  for (; chunk.offset == 0 && row + 8 <= count; row += 8) {
    const std::uint64_t bits = static_cast<std::uint8_t>(flip ? ~bitmap[row / 8] : bitmap[row / 8]);
    const std::uint64_t eight =
        (((bits * 0x0101010101010101 & 0x8040201008040201) + 0x7F7F7F7F7F7F7F7F) >> 7) & 0x0101010101010101;
    std::memcpy(out + row, &eight, 8);
  }
  for (; row < count; ++row) out[row] = chunk.bit(buffer, static_cast<std::int64_t>(row)) != flip;
}

void store_missing(const Chunk& chunk, bool* missing) {
  if (chunk.may_have_nulls()) return unpack_bits(chunk, 0, true, missing);
  std::fill_n(missing, chunk.length, false);
}

std::string_view texts_in(const Chunk& chunk) {
  const auto* const offsets = chunk.items<std::int32_t>();
  return {static_cast<const char*>(chunk.buffers.at(2)) + offsets[0],
          static_cast<std::size_t>(offsets[chunk.length] - offsets[0])};
}

/// From 1 to 64 bits, of which the first begins a byte.
std::uint64_t word_at(const std::uint8_t* bitmap, std::size_t first, std::size_t count) {
  std::uint64_t word = 0;
  std::memcpy(&word, bitmap + first / 8, (count + 7) / 8);
  return word & ~std::uint64_t{0} >> (64 - count);
}

template <class From, class To>
void copy_items(const Chunk& chunk, std::size_t first, void* out) {
  std::copy_n(chunk.items<From>(), chunk.length, static_cast<To*>(out) + first);
}

class ObjectMaker {
 public:
  py::object object_at(const ArrowType& type, const Chunk& chunk, std::int64_t row) {
    if (chunk.may_have_nulls() && !chunk.bit(0, row)) return py::none();
    const std::string_view format = type.format;
    if (format == "b") return py::bool_(chunk.bit(1, row));
    if (format == "l") return py::int_(chunk.items<std::int64_t>()[row]);
    if (format == "g") return py::float_(chunk.items<double>()[row]);
    if (format == "+s") return record_at(type, chunk, chunk.offset + row);
    const std::int32_t begin = chunk.items<std::int32_t>()[row];
    const std::int32_t end = chunk.items<std::int32_t>()[row + 1];
    if (format == "+l") {
      py::list elements;
      for (std::int32_t i = begin; i < end; ++i) elements.append(object_at(type.children[0], chunk.children[0], i));
      return elements;
    }
    const std::string_view bytes(static_cast<const char*>(chunk.buffers.at(2)) + begin,
                                 static_cast<std::size_t>(end - begin));
    return format == "z" ? py::bytes(bytes.data(), bytes.size()) : string_of(bytes);
  }

 private:
  py::dict record_at(const ArrowType& type, const Chunk& chunk, std::int64_t row) {
    py::dict record;
    for (std::size_t i = 0; i < type.children.size(); ++i)
      record[string_of(type.children[i].name)] = object_at(type.children[i], chunk.children[i], row);
    return record;
  }

  /// A column of codes then shares a few objects.
  py::object string_of(std::string_view text) {
    auto& [known, object] = recent_[std::hash<std::string_view>()(text) % recent_.size()];
    if (!object || known != text) {
      known = text;
      object = py::str(text.data(), text.size());
    }
    return object;
  }

  std::array<std::pair<std::string_view, py::object>, 1024> recent_;
};

template <class Take>
void for_each_object(const Chunks& column, Take take) {
  const auto maker = std::make_unique<ObjectMaker>();
  for (const Chunk& chunk : column.chunks) {
    for (std::int64_t row = 0; row < chunk.length; ++row) take(maker->object_at(column.type, chunk, row));
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  }
}

}  // namespace

ArrowType arrow_type_of(Type type) {
  if (type.is_numeric()) return {"", type == Type::integer() ? "l" : "g"};
  return {"", type == Type::boolean() ? "b" : "u"};
}

Chunk chunk_of(const Column& column) {
  const auto kept = std::make_shared<std::pair<Column, std::vector<std::int64_t>>>(column, 0);
  Chunk chunk{static_cast<std::int64_t>(column.size()), {column.validity()}, kept, column.validity() ? -1 : 0};
  switch (column.type().kind()) {
    case Type::Kind::boolean: chunk.buffers.push_back(column.booleans()); break;
    case Type::Kind::number: chunk.buffers.push_back(column.numbers().data()); break;
    case Type::Kind::integer:
      kept->second.assign(column.integers().begin(), column.integers().end());
      chunk.buffers.push_back(kept->second.data());
      break;
    default: chunk.buffers.insert(chunk.buffers.end(), {column.offsets().data(), column.bytes().data()});
  }
  return chunk;
}

void store_values(const std::string& format, const Chunk& chunk, std::size_t first, void* values, bool* missing) {
  store_missing(chunk, missing + first);
  if (format == "b") return unpack_bits(chunk, 1, false, static_cast<bool*>(values) + first);
  if (format == "g") return copy_items<double, double>(chunk, first, values);
  if (format == "f") return copy_items<float, float>(chunk, first, values);
  if (format == "i" || format == "tdD") return copy_items<std::int32_t, std::int64_t>(chunk, first, values);
  copy_items<std::int64_t, std::int64_t>(chunk, first, values);
}

bool store_column(const Chunks& column, const py::buffer& values, const py::buffer& missing) {
  const py::buffer_info values_out = flat_buffer(values, true);
  const py::buffer_info missing_out = flat_buffer(missing, true);
  const py::gil_scoped_release no_gil;
  std::size_t first = 0;
  for (const Chunk& chunk : column.chunks) {
    store_values(column.type.format, chunk, first, values_out.ptr, static_cast<bool*>(missing_out.ptr));
    first += static_cast<std::size_t>(chunk.length);
  }
  return first > 0 && std::memchr(missing_out.ptr, 1, first) != nullptr;
}

std::size_t text_bytes(const Chunks& column) {
  std::size_t bytes = 0;
  for (const Chunk& chunk : column.chunks) bytes += texts_in(chunk).size();
  return bytes;
}

void store_texts(const Chunks& column, const py::buffer& offsets, const py::buffer& bytes, const py::buffer& missing) {
  const py::buffer_info buffers[] = {flat_buffer(offsets, true), flat_buffer(bytes, true), flat_buffer(missing, true)};
  auto* next_offset = static_cast<std::int64_t*>(buffers[0].ptr);
  auto* next_missing = static_cast<bool*>(buffers[2].ptr);
  const py::gil_scoped_release no_gil;
  *next_offset = 0;
  for (const Chunk& chunk : column.chunks) {
    const auto* const own = chunk.items<std::int32_t>();
    const std::int64_t start = *next_offset;
    std::ranges::copy(texts_in(chunk), static_cast<char*>(buffers[1].ptr) + start);
    std::transform(own + 1, own + 1 + chunk.length, next_offset + 1,
                   [shift = start - own[0]](std::int32_t end) { return end + shift; });
    next_offset += chunk.length;
    store_missing(chunk, std::exchange(next_missing, next_missing + chunk.length));
  }
}

void store_objects(const Chunks& column, const py::buffer& objects, const py::object& null) {
  const py::buffer_info out = flat_buffer(objects, true);
  auto* next = static_cast<PyObject**>(out.ptr);
  for_each_object(column, [&](py::object object) {
    if (object.is_none()) object = null;
    Py_XDECREF(std::exchange(*next++, object.release().ptr()));
  });
}

py::list list_of(const Chunks& column) {
  py::list objects;
  for_each_object(column, [&](const py::object& object) { objects.append(object); });
  return objects;
}

std::int64_t* store_true_rows(const Column& column, std::int64_t first, std::int64_t* out) {
  for (std::size_t row = 0; row < column.size(); row += 64) {
    const std::size_t rows = std::min<std::size_t>(64, column.size() - row);
    std::uint64_t trues = word_at(column.booleans(), row, rows);
    if (column.validity() != nullptr) trues &= word_at(column.validity(), row, rows);
    for (; trues != 0; trues &= trues - 1) *out++ = first + static_cast<std::int64_t>(row) + std::countr_zero(trues);
  }
  return out;
}

}  // namespace pql::python
