// The language holds dates and times as text: `2026-12-20`, `14:30:00.250` and `2026-12-20T14:30:00`.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace pql {

constexpr std::int64_t seconds_per_day = 86400;

// Days and ticks count from the start of 1970. There is no text outside the years 0 to 9999.

std::optional<std::string> date_text(std::int64_t days);
/// `ticks_per_second` is a power of 1000. A fraction of a second has 3, 6 or 9 digits.
std::optional<std::string> timestamp_text(std::int64_t ticks, std::int64_t ticks_per_second);
/// For ticks since midnight.
std::string time_text(std::int64_t ticks, std::int64_t ticks_per_second);

/// As `-36:00:00.5`, with hours that run on.
std::string duration_text(std::int64_t ticks, std::int64_t ticks_per_second);
/// The ticks of such a text.
std::optional<std::int64_t> parse_duration(std::string_view text, std::int64_t ticks_per_second);

/// The days of `YYYY-MM-DD`.
std::optional<std::int32_t> parse_date(std::string_view text);

struct Timestamp {
  /// In UTC, if the text has a time zone.
  std::int64_t microseconds = 0;
  bool has_zone = false;
};

/// A date, then optionally a time of at most microseconds, and then optionally `Z` or an offset such as `-05:00`.
std::optional<Timestamp> parse_timestamp(std::string_view text);

/// As `2026-12-20T14:30:00.000Z`, the one form that a GeoPackage allows. A time without a zone is taken to be in UTC.
/// Nothing if that would lose part of it.
std::optional<std::string> utc_text(std::string_view timestamp);

}  // namespace pql
