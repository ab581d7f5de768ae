// Doubles, 32-bit integers and texts are used where they lie. Only the last rows of an array are copied, since the
// kernels read past the end of a vector. Other integers are narrowed, and a dictionary's texts are shared by its rows.
#include "table/arrow/arrow_window.h"

#include "core/unicode.h"
#include "table/packing.h"
#include "table/source.h"

namespace pql {
namespace {

class ArrayWindow {
 public:
  ArrayWindow(const ArrowArray& array, std::int64_t first, std::size_t count, Arena& arena)
      : array_(array),
        index_(static_cast<std::size_t>(array.offset + first)),
        count_(count),
        rows_to_end_(static_cast<std::size_t>(array.length - first)),
        arena_(arena) {}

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

  /// Calls `visit(row)` for each row, and has the later rows' items fetched meanwhile.
  template <class T, class Visit>
  void in_lines(const T* items, Visit visit) const {
    constexpr std::size_t step = 16;
    const std::size_t count = count_;
    std::size_t first = 0;
    for (; first + step <= count; first += step) {
      for (std::size_t i = 0; i < step; i += 64 / sizeof(T)) fetch_ahead(items + first + i);
      for (std::size_t i = 0; i < step; ++i) visit(first + i);
    }
    for (; first < count; ++first) visit(first);
  }

  template <class T>
  std::optional<Vector> narrowed() {
    const T* const from = items<T>();
    std::int32_t* const out = arena_.allocate<std::int32_t>(padded(count_)).data();
    std::uint64_t beyond = 0;
    in_lines(from, [&](std::size_t row) {
      out[row] = static_cast<std::int32_t>(from[row]);  // NOLINT(bugprone-signed-char-misuse): it is a number
      beyond |= static_cast<std::uint64_t>(from[row]) + 0x8000'0000;
    });
    if (beyond >> 32 != 0) return {};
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
    if (bytes.size() > most_window_bytes) return {};
    std::uint32_t* const begins = arena_.allocate<std::uint32_t>(count_ + 1).data();
    in_lines(offsets, [=](std::size_t row) { begins[row] = static_cast<std::uint32_t>(offsets[row] - start); });
    begins[count_] = static_cast<std::uint32_t>(bytes.size());
    std::uint32_t* ends = begins + 1;
    if (valid_ != nullptr) {
      ends = arena_.allocate<std::uint32_t>(count_).data();
      std::copy_n(begins + 1, count_, ends);
    }
    const auto spare = static_cast<std::size_t>(offsets[rows_to_end_] - offsets[count_]);
    return checked_texts(bytes, spare, is_ascii(bytes), begins, ends);
  }

  /// A view is a length of four bytes, followed by the text itself if that has no more than twelve.
  std::optional<Vector> short_views() {
    struct View {
      std::uint64_t head;
      std::uint64_t tail;
    };
    if (count_ * sizeof(View) > most_window_bytes) return {};
    const View* const views = items<View>();
    std::uint32_t* const begins = arena_.allocate<std::uint32_t>(count_).data();
    std::uint32_t* const ends = arena_.allocate<std::uint32_t>(count_).data();
    std::uint64_t all_bits = 0;
    in_lines(views, [&](std::size_t row) {
      all_bits |= views[row].head | views[row].tail;
      ends[row] = static_cast<std::uint32_t>(views[row].head);
    });
    std::uint32_t beyond_twelve = 0;
    for (std::uint32_t row = 0, count = static_cast<std::uint32_t>(count_), begin = 4; row < count;
         ++row, begin += 16) {
      beyond_twelve |= ends[row] + 3;
      begins[row] = begin;
      ends[row] += begin;
    }
    if (beyond_twelve >= 16) return {};
    return checked_texts({reinterpret_cast<const char*>(views), count_ * sizeof(View)},
                         (rows_to_end_ - count_) * sizeof(View), (all_bits & 0x8080'8080'8080'8080) == 0, begins, ends);
  }

  /// Only for a dictionary that is short enough to be viewed anew for each window.
  std::optional<Vector> decoded(const ArrowField& values, const std::int32_t* codes) {
    const auto size = static_cast<std::size_t>(array_.dictionary->length);
    if (values.stored.kind != Stored::Kind::text || size == 0 || size > 4 * count_) return {};
    const std::optional<Vector> words = view_in_place(values, *array_.dictionary, 0, size, arena_);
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
    if (bytes > most_window_bytes) return {};
    for_each_null([&](std::size_t row) { ends[row] = begins[row]; });
    return Vector::of({from.base, begins, ends});
  }

  const ArrowArray& array_;
  std::size_t index_;
  std::size_t count_;
  std::size_t rows_to_end_;
  Arena& arena_;
  const Word* valid_ = nullptr;
};

}  // namespace

std::optional<Vector> view_in_place(const ArrowField& field, const ArrowArray& array, std::int64_t first,
                                    std::size_t count, Arena& arena) {
  if (count == 0) return {};
  return ArrayWindow(array, first, count, arena).view(field);
}

}  // namespace pql
