#include "numpy_column.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace pql::python {
namespace {

/// Sets bit i of the bitmap where `test(i)`, and gives it.
template <class Test>
const std::uint8_t* pack_bits(std::vector<std::uint8_t>& bitmap, std::size_t count, Test test) {
  bitmap.resize(count + 8);
  std::uint8_t* const flags = bitmap.data();
  for (std::size_t i = 0; i < count; ++i) flags[i] = test(i) ? 1 : 0;
  for (std::size_t i = 0; i < count; i += 8) {
    std::uint64_t eight = 0;
    std::memcpy(&eight, flags + i, sizeof eight);
    flags[i / 8] = static_cast<std::uint8_t>(eight * 0x0102040810204080 >> 56);  // gathers the low bit of each byte
  }
  return flags;
}

/// False only if none is NaN. A sum in several lanes is much quicker than a test of each.
template <class Float>
bool may_hold_nan(std::span<const Float> values) {
  Float sums[8] = {};
  for (; values.size() >= std::size(sums); values = values.subspan(std::size(sums))) {
    for (std::size_t lane = 0; lane < std::size(sums); ++lane) sums[lane] += values[lane];
  }
  return !values.empty() || std::ranges::any_of(sums, [](Float sum) { return std::isnan(sum); });
}

template <class Float>
const std::uint8_t* all_but_nan(std::vector<std::uint8_t>& bitmap, const Float* values, std::size_t count) {
  if (!may_hold_nan<Float>({values, count})) return nullptr;
  return pack_bits(bitmap, count, [=](std::size_t i) { return !std::isnan(values[i]); });
}

}  // namespace

py::buffer_info flat_buffer(const py::buffer& object, bool writable) {
  py::buffer_info info = object.request(writable);
  if (info.ndim != 1 || (info.size > 1 && info.strides[0] != info.itemsize))
    throw py::value_error("a column must be one contiguous buffer");
  return info;
}

struct NumpyColumn::Converted {
  std::vector<std::uint8_t> valid;
  std::vector<std::uint8_t> bits;
  std::vector<std::int32_t> offsets;
  std::string bytes;
};

NumpyColumn::NumpyColumn(const std::string& format, const py::buffer& values, const py::object& missing,
                         const std::optional<Chunks>& words, const std::string& metadata)
    : type{"", format, metadata}, values_(flat_buffer(values)) {
  if (!missing.is_none()) missing_ = flat_buffer(missing);
  if (!words) return;
  type.dictionary = {words->type};
  words_ = {words->chunks.at(0)};
}

Chunk NumpyColumn::slice(std::size_t first, std::size_t count) const {
  const auto out = std::make_shared<Converted>();
  Chunk chunk{.length = static_cast<std::int64_t>(count), .owner = out, .dictionary = words_};
  if (values_.format == "O") {
    convert_objects(first, count, *out);
    chunk.buffers = {out->valid.data(), out->offsets.data(), out->bytes.data()};
  } else if (type.format == "b") {
    const auto is_true = [values = at<std::uint8_t>(first)](std::size_t i) { return values[i] != 0; };
    chunk.buffers = {validity(first, count, *out), pack_bits(out->bits, count, is_true)};
  } else {
    chunk.buffers = {validity(first, count, *out), at<char>(first * static_cast<std::size_t>(values_.itemsize))};
  }
  return chunk;
}

const std::uint8_t* NumpyColumn::validity(std::size_t first, std::size_t count, Converted& out) const {
  if (missing_.ptr != nullptr) {
    const bool* const missing = static_cast<const bool*>(missing_.ptr) + first;
    return pack_bits(out.valid, count, [=](std::size_t i) { return !missing[i]; });
  }
  if (type.format == "g") return all_but_nan(out.valid, at<double>(first), count);
  return type.format == "f" ? all_but_nan(out.valid, at<float>(first), count) : nullptr;
}

void NumpyColumn::convert_objects(std::size_t first, std::size_t count, Converted& out) const {
  const py::gil_scoped_acquire gil;
  // A missing value has a null pointer.
  const auto text_of = [this, are_bytes = type.format == "z"](PyObject* object) -> std::string_view {
    if (are_bytes && PyBytes_Check(object))
      return {PyBytes_AS_STRING(object), static_cast<std::size_t>(PyBytes_GET_SIZE(object))};
    if (!PyUnicode_Check(object)) return refuse_unless_missing(object);
    Py_ssize_t size = PyUnicode_GET_LENGTH(object);
    const char* text = PyUnicode_IS_COMPACT_ASCII(object) ? static_cast<const char*>(PyUnicode_DATA(object))
                                                          : PyUnicode_AsUTF8AndSize(object, &size);
    if (text != nullptr) return {text, static_cast<std::size_t>(size)};
    PyErr_Clear();
    throw Error(ErrorKind::data, "the column " + type.name + " holds a string that is not valid Unicode");
  };
  const auto room_for = [&](std::size_t bytes) {
    if (bytes > INT32_MAX) throw Error(ErrorKind::limit, "the values of " + type.name + " are too long");
    out.bytes.resize(std::min<std::size_t>(std::max(2 * bytes, 4 * count), INT32_MAX));
    return std::span<char>(out.bytes);
  };
  out.offsets.resize(count + 1);
  // Its state is its own, since any store of a char would force the members to be read again.
  const auto append = [&, objects = at<PyObject*>(first), ends = out.offsets.data() + 1, room = std::span<char>(),
                       size = std::size_t{0}](std::size_t i) mutable {
    const std::string_view text = text_of(objects[i]);
    if (size + text.size() > room.size()) room = room_for(size + text.size());
    char* const place = room.data() + size;
    if (text.size() > 3) {
      std::memcpy(place, text.data(), text.size());
    } else if (!text.empty()) {  // most are short codes, for which three moves beat a call
      for (const std::size_t j : {std::size_t{0}, text.size() / 2, text.size() - 1}) place[j] = text[j];
    }
    ends[i] = static_cast<std::int32_t>(size += text.size());
    return text.data() != nullptr;
  };
  pack_bits(out.valid, count, append);
}

std::string_view NumpyColumn::refuse_unless_missing(py::handle object) const {
  if (object.is_none() || (PyFloat_Check(object.ptr()) && std::isnan(PyFloat_AS_DOUBLE(object.ptr())))) return {};
  if (py::module_::import("pql._values").attr("is_missing")(object).cast<bool>()) return {};
  throw Error(ErrorKind::type,
              "the column " + type.name + " is of strings, but holds " + std::string(py::repr(object)).substr(0, 60),
              "give it one type first, as with astype('string') or pandas.to_numeric");
}

}  // namespace pql::python
