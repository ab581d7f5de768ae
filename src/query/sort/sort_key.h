// Values as bytes that sort, by plain comparison, as the values should. No key is the start of another.
#pragma once

#include <optional>

#include "core/buffer.h"
#include "core/datum.h"

namespace pql {

/// Digits within text count by their value. NaN is the greatest number. A missing value comes last in either direction.
void append_sort_key(Bytes& out, Datum value, bool is_descending = false);

/// The number that a key starts with. Nothing if it starts with a missing value.
std::optional<double> number_in_sort_key(std::string_view key, bool is_descending);

/// The bytes of `append_position`.
constexpr std::size_t position_bytes = 6;
constexpr std::uint64_t last_position = (std::uint64_t{1} << 8 * position_bytes) - 1;

/// Makes equal keys keep the order of their rows.
void append_position(Bytes& out, std::uint64_t position);
/// The position that a key ends in.
std::int64_t position_in(std::string_view key);

}  // namespace pql
