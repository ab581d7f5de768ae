// Rows go through in slices, so that what has to be converted is still in the cache when it is used. The GIL is held
// only while Python's own strings are read or made.
#include "columns.h"

#include <algorithm>
#include <bit>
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

/// From 1 to 64 bits, of which the first begins a byte.
std::uint64_t word_at(const std::uint8_t* bitmap, std::size_t first, std::size_t count) {
  std::uint64_t word = 0;
  std::memcpy(&word, bitmap + first / 8, (count + 7) / 8);
  return word & ~std::uint64_t{0} >> (64 - count);
}

/// False only if none is NaN. A sum in several lanes is much quicker than a test of each.
bool may_hold_nan(std::span<const double> values) {
  double sums[8] = {};
  for (; values.size() >= std::size(sums); values = values.subspan(std::size(sums))) {
    for (std::size_t lane = 0; lane < std::size(sums); ++lane) sums[lane] += values[lane];
  }
  return !values.empty() || std::ranges::any_of(sums, [](double sum) { return std::isnan(sum); });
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
    if (dictionary_) {
      if (data_.itemsize == 1) return from_codes(at<std::int8_t>(first), count, *dictionary_);
      if (data_.itemsize == 2) return from_codes(at<std::int16_t>(first), count, *dictionary_);
      if (data_.itemsize == 4) return from_codes(at<std::int32_t>(first), count, *dictionary_);
      return from_codes(at<std::int64_t>(first), count, *dictionary_);
    }
    const bool* missing = missing_.ptr != nullptr ? static_cast<const bool*>(missing_.ptr) + first : nullptr;
    if (data_.format == "d") {
      const auto* values = at<double>(first);
      if (!may_hold_nan({values, count})) return Column::of_numbers({values, count});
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

  std::span<char> room_for(std::size_t bytes) {
    if (bytes > INT32_MAX)
      throw Error(ErrorKind::limit, "the strings of " + name_ + " pass the limit of 2 GiB in 32768 rows");
    bytes_.resize(std::min<std::size_t>(2 * bytes, INT32_MAX));
    return bytes_;
  }

  /// `text_at(i)` has a null pointer for a missing value.
  template <class TextAt>
  Column from_texts(std::size_t count, TextAt text_at) {
    integers_.resize(count + 1);
    // Its state is its own, since any store of a char would force the members to be read again.
    const auto append = [this, text_at, ends = integers_.data() + 1, room = std::span<char>(bytes_),
                         size = std::size_t{0}](std::size_t i) mutable {
      const std::string_view text = text_at(i);
      if (size + text.size() > room.size()) room = room_for(size + text.size());
      char* const out = room.data() + size;
      if (text.size() > 3) {
        std::memcpy(out, text.data(), text.size());
      } else if (!text.empty()) {  // most are short codes, for which three moves beat a call
        for (const std::size_t j : {std::size_t{0}, text.size() / 2, text.size() - 1}) out[j] = text[j];
      }
      ends[i] = static_cast<std::int32_t>(size += text.size());
      return text.data() != nullptr;
    };
    const std::uint8_t* valid = pack_bits(valid_, count, append);
    return Column::of_strings(integers_, bytes_, valid);
  }

  template <class Code>
  Column from_codes(const Code* codes, std::size_t count, std::span<const std::string> dictionary) {
    return from_texts(count, [=](std::size_t i) {
      const auto code = static_cast<std::size_t>(std::int64_t{codes[i]});
      return code < dictionary.size() ? std::string_view(dictionary[code]) : std::string_view();
    });
  }

  Column from_objects(PyObject* const* objects, std::size_t count) {
    const py::gil_scoped_acquire gil;
    return from_texts(count, [this, objects](std::size_t i) -> std::string_view {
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
  std::fill_n(missing + first, result.size(), false);
  if (result.validity() != nullptr) unpack_bits(result.validity(), result.size(), true, missing + first);
  if (result.type() == Type::boolean())
    unpack_bits(result.booleans(), result.size(), false, static_cast<bool*>(values) + first);
  if (result.type() == Type::integer())
    std::ranges::copy(result.integers(), static_cast<std::int64_t*>(values) + first);
  if (result.type() == Type::number()) std::ranges::copy(result.numbers(), static_cast<double*>(values) + first);
}

/// Calls `take(result, first)` on each slice, without the GIL.
template <class Take>
void evaluate_slices(const Expression& expression, const Frame& frame, Take take) {
  std::deque<std::optional<InputColumn>> columns(frame.inputs.size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (!frame.inputs[i].is_none()) columns[i].emplace(py::tuple(frame.inputs[i]), frame.rows);
  }
  const py::gil_scoped_release no_gil;
  Evaluator evaluator(expression);
  for (std::size_t first = 0; first < frame.rows; first += slice_rows) {
    Batch batch{std::min(slice_rows, frame.rows - first), {}, frame.first_row + static_cast<std::int64_t>(first)};
    for (std::optional<InputColumn>& column : columns)
      batch.columns.push_back(column ? column->slice(first, batch.rows) : Column());
    take(evaluator.evaluate(batch), first);
  }
}

}  // namespace

void evaluate_scalars(const Expression& expression, const Frame& frame, const py::buffer& values,
                      const py::buffer& missing) {
  const py::buffer_info values_out = checked_buffer(values, frame.rows, true);
  const py::buffer_info missing_out = checked_buffer(missing, frame.rows, true);
  evaluate_slices(expression, frame, [&](const Column& result, std::size_t first) {
    store(result, first, values_out.ptr, static_cast<bool*>(missing_out.ptr));
  });
}

py::list evaluate_objects(const Expression& expression, const Frame& frame) {
  py::list objects;
  evaluate_slices(expression, frame, [&](const Column& result, std::size_t /*first*/) {
    const py::gil_scoped_acquire gil;
    for (std::size_t row = 0; row < result.size(); ++row) objects.append(object_of(result.at(row)));
  });
  return objects;
}

std::size_t find_true_rows(const Expression& expression, const Frame& frame, const py::buffer& positions) {
  const py::buffer_info out = checked_buffer(positions, frame.rows, true);
  std::size_t count = 0;
  evaluate_slices(expression, frame, [&](const Column& result, std::size_t first) {
    for (std::size_t row = 0; row < result.size(); row += 64) {
      const std::size_t rows = std::min<std::size_t>(64, result.size() - row);
      std::uint64_t trues = word_at(result.booleans(), row, rows);
      if (result.validity() != nullptr) trues &= word_at(result.validity(), row, rows);
      for (; trues != 0; trues &= trues - 1)
        static_cast<std::int64_t*>(out.ptr)[count++] = static_cast<std::int64_t>(first + row) + std::countr_zero(trues);
    }
  });
  return count;
}

}  // namespace pql::python
