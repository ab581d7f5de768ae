#include "pql/batch.h"

#include <fmt/format.h>

#include "core/access.h"
#include "core/unicode.h"
#include "eval/column_builder.h"

namespace pql {
namespace {

bool bit_at(const std::uint8_t* bitmap, std::size_t row) { return ((bitmap[row / 8] >> row % 8) & 1) != 0; }

// Checked once here, so that no evaluation has to.
void check_strings(std::span<const std::int32_t> offsets, std::string_view bytes) {
  if (offsets.empty() || offsets.front() < 0 || !std::ranges::is_sorted(offsets) ||
      offsets.back() > std::ssize(bytes)) {
    throw Error(ErrorKind::usage,
                "the offsets of a string column must be one more than its rows, rise, and stay within its bytes");
  }
  const std::string_view used =
      bytes.substr(0, static_cast<std::size_t>(offsets.back())).substr(static_cast<std::size_t>(offsets.front()));
  const auto cuts_character = [&](std::int32_t at) {
    return at < offsets.back() && is_continuation(bytes[static_cast<std::size_t>(at)]);
  };
  if (!is_ascii(used) && (!is_utf8(used) || std::ranges::any_of(offsets, cuts_character))) {
    throw Error(ErrorKind::usage, "a string column is not valid UTF-8", "convert the text to UTF-8 first");
  }
}

}  // namespace

Column Column::of_booleans(const std::uint8_t* bitmap, std::size_t size, const std::uint8_t* validity) {
  return {Type::boolean(), size, bitmap, validity};
}

Column Column::of_integers(std::span<const std::int32_t> values, const std::uint8_t* validity) {
  return {Type::integer(), values.size(), values.data(), validity};
}

Column Column::of_numbers(std::span<const double> values, const std::uint8_t* validity) {
  return {Type::number(), values.size(), values.data(), validity};
}

Column Column::of_strings(std::span<const std::int32_t> offsets, std::string_view bytes, const std::uint8_t* validity) {
  check_strings(offsets, bytes);
  Column column(Type::string(), offsets.size() - 1, offsets.data(), validity);
  column.bytes_ = bytes;
  return column;
}

Column Column::of_values(Type type, std::span<const Value> values) {
  ColumnBuilder builder(type, values.size());
  for (const Value& value : values) builder.append(Vector::of(conform(value, type, "a value of the column")), 1);
  return builder.finish();
}

Value Column::at(std::size_t row) const {
  if (row >= size_) throw Error(ErrorKind::usage, fmt::format("there is no row {} in a column of {}", row, size_));
  if (validity_ != nullptr && !bit_at(validity_, row)) return Value::missing(type_);
  switch (type_.kind()) {
    case Type::Kind::boolean: return bit_at(booleans(), row);
    case Type::Kind::integer: return integers()[row];
    case Type::Kind::number: return numbers()[row];
    case Type::Kind::string:
      return std::string_view(bytes_.data() + offsets()[row], bytes_.data() + offsets()[row + 1]);
    default: return Access::value(Access::datums(*this)[row], type_);
  }
}

const void* Column::data_of(Type type) const {
  if (type != type_)
    throw Error(ErrorKind::usage, fmt::format("the column is of type {}, not {}", type_.name(), type.name()));
  return data_;
}

const std::uint8_t* Column::booleans() const { return static_cast<const std::uint8_t*>(data_of(Type::boolean())); }
std::span<const std::int32_t> Column::integers() const {
  return {static_cast<const std::int32_t*>(data_of(Type::integer())), size_};
}
std::span<const double> Column::numbers() const { return {static_cast<const double*>(data_of(Type::number())), size_}; }

std::span<const std::int32_t> Column::offsets() const {
  return {static_cast<const std::int32_t*>(data_of(Type::string())), data_ != nullptr ? size_ + 1 : 0};
}

std::string_view Column::bytes() const {
  data_of(Type::string());
  return bytes_;
}

}  // namespace pql
