// Doubles, 32-bit integers and texts are used where they lie. Only the last rows of an array are copied, since the
// kernels read past the end of a vector. Other integers are narrowed, and a dictionary's texts are shared by its rows.
#include "table/formats/arrow/arrow_window.h"

#include <cstring>

#include "core/unicode.h"
#include "table/formats/arrow/arrow_kernels.h"
#include "table/source.h"

namespace pql {
namespace {

class ArrayWindow {
 public:
  ArrayWindow(const ArrowArray& array, std::int64_t first, std::size_t count, Arena& arena, InstructionSet set)
      : array_(array),
        index_(static_cast<std::size_t>(array.offset + first)),
        count_(count),
        rows_to_end_(static_cast<std::size_t>(array.length - first)),
        arena_(arena),
        set_(set) {}

  std::optional<Vector> view(const ArrowField& field) {
    const ArrowField* const values = field.dictionary();
    if (!field.is_readable() || field.format == "n") return {};
    if (array_.null_count != 0 && array_.buffers[0] != nullptr) valid_ = bits(0);
    std::optional<Vector> cells = typed(field.format);
    if (cells && values != nullptr) cells = decoded(*values, cells->as<std::int32_t>());
    if (cells) cells->valid = valid_;
    return cells;
  }

 private:
  using Layout = Vector::Layout;

  std::optional<Vector> typed(std::string_view format) {
    if (format.size() > 2 || array_.n_buffers < 2 || !is_aligned()) return {};
    if (format.size() == 2) return format == "vu" ? short_views() : std::nullopt;
    switch (format[0]) {
      case 'b': return Vector{.layout = Layout::booleans, .data = bits(1)};
      case 'g': return Vector{.layout = Layout::numbers, .data = padded_items<double>()};
      case 'f': return widened();
      case 'i':
        if (valid_ != nullptr) return narrowed<std::int32_t>();
        return Vector{.layout = Layout::integers, .data = padded_items<std::int32_t>()};
      case 'c': return narrowed<std::int8_t>();
      case 'C': return narrowed<std::uint8_t>();
      case 's': return narrowed<std::int16_t>();
      case 'S': return narrowed<std::uint16_t>();
      case 'I': return narrowed<std::uint32_t>();
      case 'l': return narrowed<std::int64_t>();
      case 'u': return texts<std::int32_t>();
      case 'U': return texts<std::int64_t>();
      default: return {};
    }
  }

  bool is_aligned() const { return reinterpret_cast<std::uintptr_t>(array_.buffers[1]) % sizeof(std::int64_t) == 0; }

  template <class T>
  const T* items() const {
    return static_cast<const T*>(array_.buffers[1]) + index_;
  }

  template <class T>
  const T* padded_items() {
    if (padded(count_) <= rows_to_end_) return items<T>();
    T* const copy = arena_.allocate<T>(padded(count_)).data();
    std::copy_n(items<T>(), count_, copy);
    return copy;
  }

  Word* bits(std::size_t buffer) {
    const std::size_t shift = index_ % 8;
    const std::span<Word> words = make_bitmap(arena_, words_for(count_) + 1, [](std::size_t) { return Word{0}; });
    std::memcpy(words.data(), static_cast<const char*>(array_.buffers[buffer]) + index_ / 8, (shift + count_ + 7) / 8);
    for (std::size_t i = 0; shift > 0 && i + 1 < words.size(); ++i)
      words[i] = words[i] >> shift | words[i + 1] << (word_rows - shift);
    return words.data();
  }

  /// A null may stand over any value.
  template <class Clear>
  void for_each_null(Clear clear) {
    if (valid_ == nullptr) return;
    const Selection all = all_rows(arena_, count_);
    for_each_row(make_bitmap(arena_, all.size(), [&](std::size_t i) { return all[i] & ~valid_[i]; }), clear);
  }

  template <class T>
  std::optional<Vector> narrowed() {
    const std::span<const T> from(items<T>(), count_);
    std::int32_t* const out = arena_.allocate<std::int32_t>(padded(count_)).data();
    if constexpr (std::is_same_v<T, std::int64_t>) {
      if (!narrow_wholes(set_, from, out)) return {};
    } else {
      std::ranges::transform(from, out, [](T value) { return static_cast<std::int32_t>(value); });
      if (std::is_same_v<T, std::uint32_t> && *std::min_element(out, out + count_) < 0) return {};
    }
    for_each_null([&](std::size_t row) { out[row] = 0; });
    return Vector{.layout = Layout::integers, .data = out};
  }

  Vector widened() {
    double* const out = arena_.allocate<double>(padded(count_)).data();
    std::transform(items<float>(), items<float>() + count_, out, widen_float32);
    return {.layout = Layout::numbers, .data = out};
  }

  /// `bytes` holds all the texts, and is followed by at least `spare` bytes more.
  std::optional<Vector> checked_texts(std::string_view bytes, std::size_t spare, bool is_plain,
                                      const std::uint32_t* begins, std::uint32_t* ends) {
    for_each_null([&](std::size_t row) { ends[row] = begins[row]; });
    Spans spans{bytes.data(), begins, ends};
    if (spare < Spans::readable) {
      char* const copy = arena_.allocate<char>(bytes.size() + Spans::readable).data();
      std::ranges::copy(bytes, copy);
      spans.base = copy;
    }
    for (std::size_t row = 0; !is_plain && row < count_; ++row) {
      if (!is_utf8(spans[row])) return {};
    }
    return Vector::of(spans);
  }

  template <class Offset>
  std::optional<Vector> texts() {
    const Offset* const offsets = items<Offset>();
    const Offset start = offsets[0];
    const std::string_view bytes(static_cast<const char*>(array_.buffers[2]) + start,
                                 static_cast<std::size_t>(offsets[count_] - start));
    if (bytes.size() > max_window_bytes) return {};
    std::uint32_t* const begins = arena_.allocate<std::uint32_t>(count_ + 1).data();
    std::transform(offsets, offsets + count_ + 1, begins,
                   [=](Offset end) { return static_cast<std::uint32_t>(end - start); });
    std::uint32_t* ends = begins + 1;
    if (valid_ != nullptr) {
      ends = arena_.allocate<std::uint32_t>(count_).data();
      std::copy_n(begins + 1, count_, ends);
    }
    const auto spare = static_cast<std::size_t>(offsets[rows_to_end_] - offsets[count_]);
    return checked_texts(bytes, spare, is_ascii(bytes), begins, ends);
  }

  std::optional<Vector> short_views() {
    const std::string_view views(static_cast<const char*>(array_.buffers[1]) + index_ * view_bytes,
                                 count_ * view_bytes);
    if (views.size() > max_window_bytes) return {};
    std::uint32_t* const begins = arena_.allocate<std::uint32_t>(count_).data();
    std::uint32_t* const ends = arena_.allocate<std::uint32_t>(count_).data();
    const ViewSurvey found = locate_short_views(set_, views.data(), count_, begins, ends);
    if (!found.are_all_short) return {};
    return checked_texts(views, (rows_to_end_ - count_) * view_bytes, found.is_ascii, begins, ends);
  }

  /// Only for a dictionary that is short enough to be viewed anew for each window.
  std::optional<Vector> decoded(const ArrowField& values, const std::int32_t* codes) {
    const auto size = static_cast<std::size_t>(array_.dictionary->length);
    if (values.stored.kind != Stored::Kind::text || size == 0 || size > 4 * count_) return {};
    const std::optional<Vector> words = view_in_place(values, *array_.dictionary, 0, size, arena_, set_);
    if (!words || words->valid != nullptr) return {};
    const Spans from = words->spans;
    std::uint32_t* const begins = arena_.allocate<std::uint32_t>(count_).data();
    std::uint32_t* const ends = arena_.allocate<std::uint32_t>(count_).data();
    std::size_t bytes = 0;
    for (std::size_t row = 0, count = count_; row < count; ++row) {
      const auto code = static_cast<std::uint32_t>(codes[row]);
      if (code >= size) return {};
      bytes += (ends[row] = from.ends[code]) - (begins[row] = from.begins[code]);
    }
    if (bytes > max_window_bytes) return {};
    for_each_null([&](std::size_t row) { ends[row] = begins[row]; });
    return Vector::of({from.base, begins, ends});
  }

  const ArrowArray& array_;
  std::size_t index_;
  std::size_t count_;
  std::size_t rows_to_end_;
  Arena& arena_;
  InstructionSet set_;
  const Word* valid_ = nullptr;
};

}  // namespace

std::optional<Vector> view_in_place(const ArrowField& field, const ArrowArray& array, std::int64_t first,
                                    std::size_t count, Arena& arena, InstructionSet set) {
  if (count == 0 || field.stored.kind == Stored::Kind::timestamp) return {};
  return ArrayWindow(array, first, count, arena, set).view(field);
}

}  // namespace pql
