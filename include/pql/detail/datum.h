// Not part of the interface: this is here only so that Value's accessors can be inlined.
#pragma once

#include <bit>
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
  explicit Datum(bool value) : payload_{.bits = value ? 1U : 0U}, tag_(Tag::boolean) {}
  explicit Datum(std::int32_t value) : payload_{.bits = static_cast<std::uint32_t>(value)}, tag_(Tag::integer) {}
  explicit Datum(double value) : payload_{.bits = std::bit_cast<std::uint64_t>(value)}, tag_(Tag::number) {}
  explicit Datum(std::string_view text) : Datum(text.data(), text.size(), Tag::string) {}
  explicit Datum(std::span<const Point> points) : Datum(points.data(), points.size(), Tag::curve) {}
  explicit Datum(std::span<const Datum> elements) : Datum(elements.data(), elements.size(), Tag::list) {}
  explicit Datum(const char*) = delete;  // would become a boolean

  Tag tag() const { return tag_; }
  bool is_missing() const { return tag_ == Tag::missing; }
  bool is_true() const { return tag_ == Tag::boolean && boolean(); }

  bool boolean() const { return payload_.bits != 0; }
  std::int32_t integer() const { return static_cast<std::int32_t>(payload_.bits); }
  double number() const { return std::bit_cast<double>(payload_.bits); }
  std::string_view string() const { return {static_cast<const char*>(payload_.items), size_}; }
  std::span<const Point> curve() const { return {static_cast<const Point*>(payload_.items), size_}; }
  std::span<const Datum> list() const { return {static_cast<const Datum*>(payload_.items), size_}; }

 private:
  Datum(const void* items, std::size_t size, Tag tag)
      : payload_{.items = items}, size_(static_cast<std::uint32_t>(size)), tag_(tag) {}

  union Payload {
    std::uint64_t bits;
    const void* items;
  };
  Payload payload_{};
  std::uint32_t size_ = 0;
  Tag tag_ = Tag::missing;
};

/// The library's way into the private parts of public classes.
struct Access;

}  // namespace pql::detail
