// Not part of the interface: this is here only so that Value's accessors can be inlined.
#pragma once

#include <bit>
#include <cassert>
#include <cstdint>
#include <span>
#include <string_view>

#include "pql/type.h"

namespace pql::detail {

/// A value that fits two registers and owns nothing. Default: missing.
class Datum {
 public:
  enum class Tag : std::uint32_t { missing, boolean, integer, number, string, curve, list };

  constexpr Datum() = default;
  explicit Datum(bool value) : payload_{.bits = value ? 1U : 0U}, shape_(shape(Tag::boolean)) {}
  explicit Datum(std::int32_t value)
      : payload_{.bits = static_cast<std::uint32_t>(value)}, shape_(shape(Tag::integer)) {}
  explicit Datum(double value) : payload_{.bits = std::bit_cast<std::uint64_t>(value)}, shape_(shape(Tag::number)) {}
  explicit Datum(std::string_view text) : Datum(text.data(), text.size(), Tag::string) {}
  explicit Datum(std::span<const Point> points) : Datum(points.data(), points.size(), Tag::curve) {}
  explicit Datum(std::span<const Datum> elements) : Datum(elements.data(), elements.size(), Tag::list) {}
  explicit Datum(const char*) = delete;  // would become a boolean

  Tag tag() const { return static_cast<Tag>(shape_); }
  bool is_missing() const { return tag() == Tag::missing; }
  bool is_true() const { return tag() == Tag::boolean && boolean(); }

  bool boolean() const { return as(Tag::boolean).bits != 0; }
  std::int32_t integer() const { return static_cast<std::int32_t>(as(Tag::integer).bits); }
  double number() const { return std::bit_cast<double>(as(Tag::number).bits); }
  std::string_view string() const { return {static_cast<const char*>(as(Tag::string).items), shape_ >> 32}; }
  std::span<const Point> curve() const { return {static_cast<const Point*>(as(Tag::curve).items), shape_ >> 32}; }
  std::span<const Datum> list() const { return {static_cast<const Datum*>(as(Tag::list).items), shape_ >> 32}; }
  /// An integer, or a boolean as 1 or 0.
  std::int32_t integer_or_boolean() const { return static_cast<std::int32_t>(payload_.bits); }
  /// Equal for equal booleans, integers and numbers.
  std::uint64_t scalar_bits() const { return payload_.bits; }

 private:
  Datum(const void* items, std::size_t size, Tag tag) : payload_{.items = items}, shape_(shape(tag) | size << 32) {}

  static constexpr std::uint64_t shape(Tag tag) { return static_cast<std::uint64_t>(tag); }

  union Payload {
    std::uint64_t bits;
    const void* items;
  };
  /// A missing value reads as the zero of any type.
  const Payload& as([[maybe_unused]] Tag wanted) const {
    assert(tag() == wanted || is_missing());
    return payload_;
  }

  Payload payload_{};
  /// The size, above the tag. As one word they are stored and loaded together, which avoids a stall.
  std::uint64_t shape_ = 0;
};

/// The library's way into the private parts of public classes.
struct Access;

}  // namespace pql::detail
