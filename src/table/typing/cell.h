// What one cell's text looks like. Column types are decided, and cells are converted, from this alone.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pql {

enum class CellKind : std::uint8_t {
  blank,
  /// `NA` and the like: missing among numbers, but text among text.
  null_word,
  boolean,
  integer,
  /// A whole number beyond 32 bits.
  wide,
  /// Any other number with no decimal mark: `1e5`, `NaN`.
  unmarked,
  point,
  comma,
  /// `1.234` and `1,234`, where the mark might also separate thousands.
  point_or_thousands,
  comma_or_thousands,
  /// `3E1`, with no point and no sign: a number among numbers, but a column of nothing else holds codes.
  exponent_code,
  /// `007`.
  leading_zero,
  /// A whole number beyond 2^53.
  too_long,
  text,
};

/// However it is written, and however long.
constexpr bool is_numeric(CellKind kind) { return kind >= CellKind::integer && kind != CellKind::text; }

class CellKinds {
 public:
  constexpr CellKinds(std::initializer_list<CellKind> kinds = {}) {
    for (const CellKind kind : kinds) add(kind);
  }
  constexpr void add(CellKind kind) { bits_ |= 1U << static_cast<unsigned>(kind); }
  constexpr bool has(CellKind kind) const { return has_any({kind}); }
  constexpr bool has_any(CellKinds kinds) const { return (bits_ & kinds.bits_) != 0; }

 private:
  unsigned bits_ = 0;
};

/// How the cells of a column may be written.
struct Notation {
  /// When the user has named the decimal mark, the other one may separate thousands.
  std::optional<char> decimal;
  bool allows_comma = false;
  /// As `Source::mixes_notations`.
  bool is_mixed = false;
  /// The column is known to be numeric or boolean, so `007`, `8.0` and `Y` are values like any other.
  bool is_lenient = false;
  /// `40%` is 40, and `$9.50` is 9.5.
  bool allows_units = false;
  /// The user's further spellings of a missing value, and the values of those that are numbers.
  std::span<const std::string> nulls;
  std::span<const double> null_values;
};

struct Cell {
  CellKind kind = CellKind::text;
  /// 1 or 0 for a boolean.
  double value = 0;
};

Cell classify(std::string_view text, const Notation& notation);

/// With either decimal mark, and however long.
bool looks_numeric(std::string_view text);
bool is_null_spelling(std::string_view text, const Notation& notation);
/// For `Notation::null_values`.
std::vector<double> values_of_nulls(std::span<const std::string> nulls, std::optional<char> decimal);

/// A numeric cell with a decimal point, and with no separators between thousands and no unit.
std::string with_decimal_point(std::string_view text, char decimal);

}  // namespace pql
