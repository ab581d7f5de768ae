#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "pql/type.h"
#include "pql/value.h"

namespace pql {

/// A column of values, laid out as Apache Arrow lays it out.
///
/// A bitmap holds row i in bit i % 8 of byte i / 8. `validity` is a bitmap of the rows that are not missing, or null
/// when none is missing. The four factories borrow their arguments; a result owns its memory.
class Column {
 public:
  /// No rows: stands in for a column that the expression does not read.
  Column() = default;

  static Column of_booleans(const std::uint8_t* bitmap, std::size_t size, const std::uint8_t* validity = nullptr);
  static Column of_integers(std::span<const std::int32_t> values, const std::uint8_t* validity = nullptr);
  static Column of_numbers(std::span<const double> values, const std::uint8_t* validity = nullptr);
  /// Row i is the UTF-8 text in `bytes` from `offsets[i]` up to `offsets[i + 1]`.
  static Column of_strings(std::span<const std::int32_t> offsets, std::string_view bytes,
                           const std::uint8_t* validity = nullptr);
  /// A copy of `values`. This is the only form for lists and curves.
  static Column of_values(Type type, std::span<const Value> values);

  Type type() const { return type_; }
  std::size_t size() const { return size_; }
  Value at(std::size_t row) const;

  // The buffers. Those of another type throw an Error. A missing row holds an unspecified value.
  const std::uint8_t* validity() const { return validity_; }
  const std::uint8_t* booleans() const;
  std::span<const std::int32_t> integers() const;
  std::span<const double> numbers() const;
  std::span<const std::int32_t> offsets() const;
  std::string_view bytes() const;

 private:
  friend struct detail::Access;

  Column(Type type, std::size_t size, const void* data, const std::uint8_t* validity)
      : type_(type), size_(size), data_(data), validity_(validity) {}
  const void* data_of(Type type) const;

  Type type_ = Type::string();
  std::size_t size_ = 0;
  const void* data_ = nullptr;
  const std::uint8_t* validity_ = nullptr;
  std::string_view bytes_;
  std::shared_ptr<const void> storage_;
};

/// Rows to evaluate together: one column for each field of the schema.
struct Batch {
  std::size_t rows = 0;
  std::vector<Column> columns;
  /// The position of the first row in the whole input, for `row()`, `random()` and errors.
  std::int64_t first_row = 0;
};

}  // namespace pql
