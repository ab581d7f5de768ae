// The values of one column for a batch of rows.
#pragma once

#include <cassert>
#include <cstdint>
#include <string_view>
#include <type_traits>

#include "core/arena.h"
#include "core/bitmap.h"
#include "core/datum.h"

namespace pql {

/// A column is read a window at a time, in runs too short for the processor to learn to fetch them early.
[[gnu::always_inline]] inline void fetch_ahead(const void* place) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the address may lie beyond the array, where no pointer may be moved
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<std::uintptr_t>(place) + 8192));
}

/// Texts that lie in one buffer, such as the cells of a file or the strings of an Arrow column.
struct Spans {
  /// So many bytes from the start of any text may be read, even past its end.
  static constexpr std::size_t readable = 32;

  const char* base = nullptr;
  const std::uint32_t* begins = nullptr;
  const std::uint32_t* ends = nullptr;
  /// Every text is known to pass `is_words`.
  bool are_words = false;

  std::string_view operator[](std::size_t row) const { return {base + begins[row], ends[row] - begins[row]}; }
};

/// A view of typed values. Arrays of booleans, integers and numbers are readable up to a multiple of 64 rows.
/// Only the rows that were asked for hold meaningful values.
struct Vector {
  enum class Layout : std::uint8_t { constant, booleans, integers, numbers, spans, datums };

  static Vector of(Datum value) { return {.layout = Layout::constant, .constant = value}; }
  static Vector of(Spans texts, const Word* valid = nullptr) {
    return {.layout = Layout::spans, .valid = valid, .spans = texts};
  }

  /// The layout whose array is of T.
  template <class T>
  static constexpr Layout layout_of = std::is_same_v<T, Word>           ? Layout::booleans
                                      : std::is_same_v<T, std::int32_t> ? Layout::integers
                                      : std::is_same_v<T, double>       ? Layout::numbers
                                                                        : Layout::datums;

  template <class T>
  const T* as() const {
    assert(layout == layout_of<T>);
    return static_cast<const T*>(data);
  }

  /// Strings lie in either of two layouts, and both mark their missing rows in `valid`.
  bool may_hold_texts() const { return layout == Layout::spans || layout == Layout::datums; }
  /// Known to have no missing row.
  bool is_complete() const { return layout == Layout::constant ? !constant.is_missing() : valid == nullptr; }
  /// Word i of the bitmap of rows that are not missing.
  Word present(std::size_t i) const {
    if (layout == Layout::constant) return constant.is_missing() ? 0 : ~Word{0};
    return valid == nullptr ? ~Word{0} : valid[i];
  }
  bool has_value(std::size_t row) const { return ((present(row / word_rows) >> row % word_rows) & 1) != 0; }
  /// For booleans: word i of the rows that are present and true.
  Word trues(std::size_t i) const {
    if (layout == Layout::constant) return constant.is_true() ? ~Word{0} : 0;
    return as<Word>()[i] & present(i);
  }

  /// Calls `use` with a function from a row to its value. A loop inside it does not ask for the layout on each row.
  template <class Use>
  auto visit(Use use) const {
    const auto if_present = [&](auto read) {
      return use([read, bits = valid](std::size_t row) {
        return bits == nullptr || test_bit(bits, row) ? Datum(read(row)) : Datum();
      });
    };
    switch (layout) {
      case Layout::booleans: return if_present([bits = as<Word>()](std::size_t row) { return test_bit(bits, row); });
      case Layout::integers: return if_present([values = as<std::int32_t>()](std::size_t row) { return values[row]; });
      case Layout::numbers: return if_present([values = as<double>()](std::size_t row) { return values[row]; });
      case Layout::spans: return if_present([texts = spans](std::size_t row) { return texts[row]; });
      case Layout::datums: return if_present([values = as<Datum>()](std::size_t row) { return values[row]; });
      case Layout::constant: break;
    }
    return use([value = constant](std::size_t) { return value; });
  }

  Datum at(std::size_t row) const {
    return visit([row](auto value_at) { return value_at(row); });
  }

  Layout layout = Layout::constant;
  /// Null when no row is missing.
  const Word* valid = nullptr;
  const void* data = nullptr;
  Spans spans;
  Datum constant;
};

/// Room for computed values. Every row starts missing.
class VectorBuffer {
 public:
  VectorBuffer(Arena& arena, Type type, std::size_t rows);

  template <class T>
  T* as() const {
    assert(layout_ == Vector::layout_of<T>);
    return static_cast<T*>(data_);
  }
  Word* valid() const { return valid_; }
  Vector view() const {
    if (layout_ == Vector::Layout::spans) __builtin_unreachable();  // its strings are datums
    return {.layout = layout_, .valid = valid_, .data = data_};
  }

  void set(std::size_t row, Datum value) const {
    set_bit(valid_, row, !value.is_missing());
    store(row, value);
  }

  /// Leaves the validity to the caller.
  void store(std::size_t row, Datum value) const {
    switch (layout_) {
      case Vector::Layout::booleans: set_bit(as<Word>(), row, value.boolean()); break;
      case Vector::Layout::integers: as<std::int32_t>()[row] = value.integer(); break;
      case Vector::Layout::numbers: as<double>()[row] = value.number(); break;
      default: as<Datum>()[row] = value;
    }
  }

  /// Takes these rows from `source`, and leaves the others as they are.
  void assign(const Vector& source, Selection rows) const;

 private:
  Vector::Layout layout_ = Vector::Layout::datums;
  void* data_ = nullptr;
  Word* valid_;
};

}  // namespace pql
