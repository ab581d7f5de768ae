#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pql {

/// The type of a value, a column or an expression.
class Type {
 public:
  enum class Kind : std::uint16_t { boolean, integer, number, string, curve, list };

  static constexpr Type boolean() { return {Kind::boolean, 0}; }
  static constexpr Type integer() { return {Kind::integer, 0}; }
  static constexpr Type number() { return {Kind::number, 0}; }
  static constexpr Type string() { return {Kind::string, 0}; }
  static constexpr Type curve() { return {Kind::curve, 0}; }
  static constexpr Type list(Type element) { return {element.innermost_, element.depth_ + 1}; }

  constexpr Kind kind() const { return depth_ > 0 ? Kind::list : innermost_; }
  constexpr bool is_list() const { return depth_ > 0; }
  constexpr bool is_numeric() const { return kind() == Kind::integer || kind() == Kind::number; }
  /// The type of a list's elements. Any other type gives itself.
  constexpr Type element() const { return {innermost_, depth_ > 0 ? depth_ - 1 : 0}; }
  /// As the manual spells it: `integer`, `list<string>`.
  std::string name() const;

  friend constexpr bool operator==(Type, Type) = default;

 private:
  constexpr Type(Kind innermost, int depth) : innermost_(innermost), depth_(static_cast<std::uint16_t>(depth)) {}

  Kind innermost_;
  std::uint16_t depth_;
};

/// A named, typed column.
struct Field {
  std::string name;
  Type type = Type::string();
  /// For a string column that is always empty or missing: it then serves as any type that its use needs.
  bool has_no_values = false;
  /// It is the number that `area()` gives, and no name reaches it. Only the first such field counts.
  bool is_area = false;
};

/// The columns that an expression may read. A repeated name means its first column.
using Schema = std::vector<Field>;

/// A point of a curve.
struct Point {
  double x = 0;
  double y = 0;

  friend bool operator==(const Point&, const Point&) = default;
};

}  // namespace pql
