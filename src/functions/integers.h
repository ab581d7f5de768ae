// Integer results that do not fit are errors, where Java would wrap without a word.
#pragma once

#include <cstdint>

#include "core/number_text.h"

namespace pql {

[[noreturn]] void fail_to_fit(double result);

inline std::int32_t checked_integer(std::int64_t result) {
  if (!fits_integer(result)) fail_to_fit(static_cast<double>(result));
  return static_cast<std::int32_t>(result);
}

/// For a whole number that is not NaN.
inline std::int32_t checked_integer(double result) {
  if (result < INT32_MIN || result > INT32_MAX) fail_to_fit(result);
  return static_cast<std::int32_t>(result);
}

}  // namespace pql
