#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "pql/detail/datum.h"
#include "pql/type.h"

namespace pql {

/// One immutable value. It owns its contents, and copies share them.
class Value {
 public:
  /// A missing value. In a row it serves for a column of any type.
  Value() = default;
  Value(bool value) : datum_(value) {}
  Value(std::int32_t value) : datum_(value) {}
  Value(double value) : datum_(value) {}
  /// Text must be UTF-8.
  Value(std::string_view text);
  Value(const std::string& text) : Value(std::string_view(text)) {}
  Value(const char* text) : Value(std::string_view(text)) {}

  /// The same as assigning `Value(value)`, but quicker, for filling a row again and again.
  template <class T>
  requires std::is_same_v<T, bool> || std::is_same_v<T, std::int32_t> || std::is_same_v<T, double> Value& operator=(
      T value) {
    datum_ = detail::Datum(value);
    return *this;
  }

  static Value missing(Type type);
  /// Every element must be present and of type `element`.
  static Value list(Type element, std::span<const Value> elements);
  /// At least one point, with rising x.
  static Value curve(std::span<const Point> points);

  Type type() const {
    if (datum_.tag() == Tag::number) return Type::number();
    if (datum_.tag() == Tag::integer) return Type::integer();
    return datum_.tag() == Tag::boolean ? Type::boolean() : type_;
  }
  bool is_missing() const { return datum_.is_missing(); }
  /// What a filter keeps: a boolean that is present and true.
  bool is_true() const { return datum_.is_true(); }

  // These throw an Error when the value is missing or of another type. An integer serves as a number.
  bool as_boolean() const { return expect(Tag::boolean).boolean(); }
  std::int32_t as_integer() const { return expect(Tag::integer).integer(); }
  double as_number() const { return datum_.tag() == Tag::integer ? datum_.integer() : expect(Tag::number).number(); }
  std::string_view as_string() const { return expect(Tag::string).string(); }
  std::span<const Point> as_curve() const { return expect(Tag::curve).curve(); }
  std::vector<Value> as_list() const;

  /// The text that `string()` gives; empty for a missing value.
  std::string text() const;
  /// As it would be typed in an expression, or `missing`.
  std::string literal() const;
  /// A missing value, NaN and the infinities are null. A curve is an array of [x, y] pairs.
  std::string json() const;

 private:
  friend struct detail::Access;
  friend class Evaluator;
  using Tag = detail::Datum::Tag;

  explicit Value(detail::Datum scalar) : datum_(scalar) {}

  const detail::Datum& expect(Tag tag) const {
    if (datum_.tag() != tag) refuse(type(), is_missing(), tag);
    return datum_;
  }
  /// Static, since a Value whose address is taken cannot stay in registers.
  [[noreturn]] static void refuse(Type type, bool is_missing, Tag wanted);

  detail::Datum datum_;
  /// Only for what the datum's tag cannot tell.
  Type type_ = Type::string();
  std::shared_ptr<const void> storage_;
};

}  // namespace pql
