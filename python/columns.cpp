// Rows go through in slices, so that what has to be converted is still in the cache when it is used. The GIL is held
// only while Python's own strings are read or made.
#include "columns.h"

#include <cmath>
#include <cstring>
#include <deque>

namespace pql::python {
namespace {

constexpr std::size_t slice_rows = 32768;

/// Sets bit i of the bitmap where `test(i)`, and gives it.
template <class Test>
const std::uint8_t* pack_bits(std::vector<std::uint8_t>& bitmap, std::size_t count, Test test) {
  bitmap.resize(slice_rows / 8);
  std::uint8_t flags[slice_rows + 8];
  for (std::size_t i = 0; i < count; ++i) flags[i] = test(i) ? 1 : 0;
  std::fill_n(flags + count, 8, 0);
  for (std::size_t i = 0; i < count; i += 8) {
    std::uint64_t eight = 0;
    std::memcpy(&eight, flags + i, sizeof eight);
    bitmap[i / 8] = static_cast<std::uint8_t>(eight * 0x0102040810204080 >> 56);  // gathers the low bit of each byte
  }
  return bitmap.data();
}

void unpack_bits(const std::uint8_t* bitmap, std::size_t count, bool flip, bool* out) {
  for (std::size_t i = 0; i < count; i += 8) {
    const std::uint64_t bits = static_cast<std::uint8_t>(flip ? ~bitmap[i / 8] : bitmap[i / 8]);
    const std::uint64_t eight =
        (((bits * 0x0101010101010101 & 0x8040201008040201) + 0x7F7F7F7F7F7F7F7F) >> 7) & 0x0101010101010101;
    i + 8 <= count ? std::memcpy(out + i, &eight, 8) : std::memcpy(out + i, &eight, count - i);
  }
}

py::buffer_info checked_buffer(py::handle object, std::size_t rows, bool writable = false) {
  py::buffer_info info = py::reinterpret_borrow<py::buffer>(object).request(writable);
  if (info.ndim != 1 || static_cast<std::size_t>(info.size) != rows || (rows > 1 && info.strides[0] != info.itemsize)) {
    throw py::value_error("a column must be one contiguous buffer of the frame's length");
  }
  return info;
}

class InputColumn {
 public:
  InputColumn(const py::tuple& parts, std::size_t rows)
      : name_(py::str(parts[0])), data_(checked_buffer(parts[1], rows)) {
    if (!parts[2].is_none()) missing_ = checked_buffer(parts[2], rows);
    if (parts[3].is_none()) return;
    dictionary_.emplace();
    for (const py::handle word : parts[3]) dictionary_->emplace_back(py::str(word));
  }

  /// Valid until the next slice. It is called without the GIL.
  Column slice(std::size_t first, std::size_t count) {
    if (data_.format == "O") return from_objects(at<PyObject*>(first), count);
    if (dictionary_) return from_codes(at<std::int32_t>(first), count, *dictionary_);
    const bool* missing = missing_.ptr != nullptr ? static_cast<const bool*>(missing_.ptr) + first : nullptr;
    if (data_.format == "d") {
      const auto* values = at<double>(first);
      return Column::of_numbers({values, count},
                                pack_bits(valid_, count, [=](std::size_t i) { return !std::isnan(values[i]); }));
    }
    const std::uint8_t* valid =
        missing != nullptr ? pack_bits(valid_, count, [=](std::size_t i) { return !missing[i]; }) : nullptr;
    if (data_.format == "?") {
      return Column::of_booleans(
          pack_bits(bits_, count, [values = at<std::uint8_t>(first)](std::size_t i) { return values[i] != 0; }), count,
          valid);
    }
    if (data_.itemsize == sizeof(std::int32_t)) return Column::of_integers({at<std::int32_t>(first), count}, valid);
    integers_.assign(at<std::int64_t>(first), at<std::int64_t>(first + count));
    return Column::of_integers(integers_, valid);
  }

 private:
  template <class T>
  const T* at(std::size_t row) const {
    return static_cast<const T*>(data_.ptr) + row;
  }

  /// `text_at(i)` has a null pointer for a missing value.
  template <class TextAt>
  Column from_texts(std::size_t count, TextAt text_at) {
    integers_.resize(count + 1);
    std::size_t size = 0;
    const std::uint8_t* valid = pack_bits(valid_, count, [&](std::size_t i) {
      const std::string_view text = text_at(i);
      if (size + text.size() > bytes_.size()) bytes_.resize(2 * (size + text.size()));
      if (size + text.size() > INT32_MAX)
        throw Error(ErrorKind::limit, "the strings of " + name_ + " pass the limit of 2 GiB in 32768 rows");
      // Most are short codes, for which a loop beats a call.
      char* const out = bytes_.data() + size;
      if (text.size() > 4) std::memcpy(out, text.data(), text.size());
      for (std::size_t j = 0; j < 4 && j < text.size(); ++j) out[j] = text[j];
      integers_[i + 1] = static_cast<std::int32_t>(size += text.size());
      return text.data() != nullptr;
    });
    return Column::of_strings(integers_, bytes_, valid);
  }

  Column from_codes(const std::int32_t* codes, std::size_t count, const std::vector<std::string>& dictionary) {
    return from_texts(count, [&](std::size_t i) {
      const auto code = static_cast<std::size_t>(codes[i]);
      return code < dictionary.size() ? std::string_view(dictionary[code]) : std::string_view();
    });
  }

  Column from_objects(PyObject* const* objects, std::size_t count) {
    const py::gil_scoped_acquire gil;
    return from_texts(count, [&](std::size_t i) -> std::string_view {
      PyObject* object = objects[i];
      if (!PyUnicode_Check(object)) return refuse_unless_missing(object);
      Py_ssize_t size = PyUnicode_GET_LENGTH(object);
      const char* text = PyUnicode_IS_COMPACT_ASCII(object) ? static_cast<const char*>(PyUnicode_DATA(object))
                                                            : PyUnicode_AsUTF8AndSize(object, &size);
      if (text == nullptr) throw py::error_already_set();
      return {text, static_cast<std::size_t>(size)};
    });
  }

  std::string_view refuse_unless_missing(py::handle object) const {
    if (object.is_none() || (PyFloat_Check(object.ptr()) && std::isnan(PyFloat_AS_DOUBLE(object.ptr())))) return {};
    if (py::module_::import("pql._values").attr("is_missing")(object).cast<bool>()) return {};
    throw Error(ErrorKind::type,
                "the column " + name_ + " is of strings, but holds " + std::string(py::repr(object)).substr(0, 60),
                "give it one type first, as with astype('string') or pandas.to_numeric");
  }

  std::string name_;
  py::buffer_info data_;
  py::buffer_info missing_;
  std::optional<std::vector<std::string>> dictionary_;
  std::vector<std::uint8_t> valid_;
  std::vector<std::uint8_t> bits_;
  /// Also the offsets of strings.
  std::vector<std::int32_t> integers_;
  std::string bytes_;
};

void store(const Column& result, std::size_t first, void* values, bool* missing) {
  if (result.validity() != nullptr) unpack_bits(result.validity(), result.size(), true, missing + first);
  if (result.type() == Type::boolean())
    unpack_bits(result.booleans(), result.size(), false, static_cast<bool*>(values) + first);
  if (result.type() == Type::integer())
    std::ranges::copy(result.integers(), static_cast<std::int64_t*>(values) + first);
  if (result.type() == Type::number()) std::ranges::copy(result.numbers(), static_cast<double*>(values) + first);
}

}  // namespace

py::list evaluate_columns(const Expression& expression, std::size_t rows, std::int64_t first_row,
                          const py::list& inputs, const py::buffer& values, const py::buffer& missing) {
  std::deque<std::optional<InputColumn>> columns(inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (!inputs[i].is_none()) columns[i].emplace(py::tuple(inputs[i]), rows);
  }
  const bool is_plain = expression.type().is_numeric() || expression.type() == Type::boolean();
  const py::buffer_info values_out = checked_buffer(values, is_plain ? rows : 0, true);
  const py::buffer_info missing_out = checked_buffer(missing, is_plain ? rows : 0, true);
  py::list objects;
  {
    const py::gil_scoped_release no_gil;
    Evaluator evaluator(expression);
    for (std::size_t first = 0; first < rows; first += slice_rows) {
      Batch batch{std::min(slice_rows, rows - first), {}, first_row + static_cast<std::int64_t>(first)};
      for (std::optional<InputColumn>& column : columns)
        batch.columns.push_back(column ? column->slice(first, batch.rows) : Column());
      const Column result = evaluator.evaluate(batch);
      if (is_plain) {
        store(result, first, values_out.ptr, static_cast<bool*>(missing_out.ptr));
        continue;
      }
      const py::gil_scoped_acquire gil;
      for (std::size_t row = 0; row < result.size(); ++row) objects.append(object_of(result.at(row)));
    }
  }
  return objects;
}

}  // namespace pql::python
