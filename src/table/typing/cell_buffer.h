#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/buffer.h"
#include "core/vector.h"
#include "table/stored.h"

namespace pql {

/// Collects the cells of one column, one by one, for a reader whose format has types.
class CellBuffer {
 public:
  void clear() {
    kinds_.clear();
    values_.clear();
    text_.clear();
    text_start_ = 0;
  }

  void add_null() { add(Kind::null, 0); }
  void add_boolean(bool value) { add(Kind::boolean, value ? 1 : 0); }
  void add_whole(std::int64_t value) { add(Kind::whole, value); }
  void add_number(double value) { add(Kind::number, std::bit_cast<std::int64_t>(value)); }
  void add_float32(float value);
  void add_text(std::string_view text) {
    text_.append(text);
    end_text();
  }
  void add_binary(std::string_view bytes);
  /// A value of the language, for a column of this stored kind.
  void add_value(Datum value, Stored::Kind kind);

  /// A text may also be appended here, and then ended. All texts together must stay below 4 GiB.
  Bytes& text() { return text_; }
  void end_text() {
    add(Kind::text, static_cast<std::int64_t>(text_.size() << 32 | text_start_));
    text_start_ = text_.size();
  }

  std::size_t size() const { return kinds_.size(); }
  std::size_t text_bytes() const { return text_.size(); }

  /// Typed values if all these cells are of the `declared` kind, and otherwise their text. Nulls are marked missing.
  Vector view(std::size_t first, std::size_t count, Stored::Kind declared, Arena& arena) const;
  /// The first of the `count` rows of a view that is not valid UTF-8.
  std::optional<std::size_t> find_bad_text(const Vector& view, std::size_t count) const;

 private:
  /// Each is a bit, so that the kinds of many cells can be combined.
  enum class Kind : std::uint8_t { null = 0, boolean = 1, whole = 2, number = 4, text = 8 };

  void add(Kind kind, std::int64_t value) {
    kinds_.push_back(kind);
    values_.push_back(value);
  }
  Spans spelled(std::size_t first, std::size_t count, Arena& arena) const;

  Buffer<Kind> kinds_;
  /// A text is held as its end and its start, in the high and low halves.
  Buffer<std::int64_t> values_;
  Bytes text_;
  std::size_t text_start_ = 0;
};

/// The number with the same shortest digits: 17.3 rather than 17.299999237060547.
double widen_float32(float value);

/// Whether `add_binary` could have spelled this text.
bool is_spelled_binary(std::string_view text);
/// The bytes that such a text stands for.
void append_unspelled_binary(Bytes& out, std::string_view text);

}  // namespace pql
