// Numbers to and from text, whatever the locale.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace pql {

/// The room that each `write_` function needs. It may scribble past the end that it returns.
constexpr std::size_t number_text_room = 64;

char* write_integer(char* out, std::int64_t value);
/// The shortest digits in Java's layout, which the language uses: `5.0`, `9.0E-4`, `1.0E7`.
char* write_java_number(char* out, double value);
/// The shortest digits as files hold them: `5.0`, `0.0009`, `1e+21`.
char* write_cell_number(char* out, double value);
std::string cell_number(double value);

/// The shortest digits of a finite number without its sign: 0.`digits` times ten to the power `point`.
class Decimal {
 public:
  explicit Decimal(double value);

  /// Halves go away from zero. `places` may be negative.
  void round_to_places(int places) { round_to_digits(point_ + places); }
  void round_to_digits(int count);

  /// As `1234.500`, with just so many decimals.
  std::string fixed(int places) const;
  /// As `1.2345e+03`.
  std::string scientific(int places) const;
  /// The decimals that `fixed` needs so as to lose nothing.
  int places() const;
  double value() const;

 private:
  char digit(int position) const;

  std::string digits_;
  int point_ = 1;
};

/// Decimal text with an optional sign, point and exponent, or `NaN` or `Infinity`. Nothing else, not even blanks.
std::optional<double> parse_number(std::string_view text);
/// Digits with an optional sign.
std::optional<std::int64_t> parse_whole(std::string_view text);
/// `true t yes y 1` or `false f no n 0`, in any case.
std::optional<bool> parse_boolean(std::string_view text);

constexpr bool fits_integer(std::int64_t value) { return value >= INT32_MIN && value <= INT32_MAX; }
/// Whether a double holds this and every whole number nearer to 0.
constexpr bool fits_number(std::int64_t value) {
  constexpr std::int64_t largest_exact = std::int64_t{1} << 53;
  return value >= -largest_exact && value <= largest_exact;
}

}  // namespace pql
