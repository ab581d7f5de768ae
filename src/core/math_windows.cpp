// The functions of os.h for which MinGW's own are not exact enough.
#include <cmath>

#include "core/os.h"

namespace pql::os {
namespace {

/// The sine of `x` plus so many quarter turns.
///
/// The x87 unit takes whole turns off an angle with only 66 bits of pi, so it loses digits near each multiple of pi.
/// Here they are taken off with pi/2 in three parts, the first two short enough for their products to be exact.
long double sine_after(double x, int quarters) {
  constexpr long double parts[] = {0x1.921fb544p+0L, 0x1.0b4611a6p-34L, 0x1.3198a2e03707344ap-69L};
  if (!(std::abs(x) < 0x1p31))
    return quarters == 0 ? std::sin(static_cast<long double>(x)) : std::cos(static_cast<long double>(x));
  const long double turns = std::nearbyint(x / (parts[0] + parts[1]));
  long double rest = x;
  for (const long double part : parts) rest -= turns * part;
  const long long quadrant = (static_cast<long long>(turns) + quarters) & 3;
  const long double size = quadrant % 2 == 0 ? std::sin(rest) : std::cos(rest);
  return quadrant < 2 ? size : -size;
}

}  // namespace

// MinGW multiplies out a whole exponent, which loses digits: pow(10, -100) would be 1.0000000000000108e-100.
double power(double x, double y) {
  constexpr double most_multiplied = 64;
  if (std::abs(y) <= most_multiplied || !std::isfinite(x) || !std::isfinite(y) || x == 0 || y != std::floor(y))
    return static_cast<double>(std::pow(static_cast<long double>(x), static_cast<long double>(y)));
  const auto size = static_cast<double>(std::exp2(y * std::log2(static_cast<long double>(std::abs(x)))));
  return x < 0 && std::fmod(y, 2) != 0 ? -size : size;
}

double sine(double x) { return x == 0 ? x : static_cast<double>(sine_after(x, 0)); }
double cosine(double x) { return static_cast<double>(sine_after(x, 1)); }
double tangent(double x) { return x == 0 ? x : static_cast<double>(sine_after(x, 0) / sine_after(x, 1)); }

}  // namespace pql::os
