#include "table/text/dates.h"

#include <fmt/format.h>

#include <chrono>

#include "core/number_text.h"
#include "core/text.h"

namespace pql {
namespace {

constexpr std::int64_t days_to_year_0 = -719528;
constexpr std::int64_t days_to_year_10000 = 2932897;

/// Whether `text` starts like `pattern`, in which 9 stands for any digit.
bool starts_like(std::string_view text, std::string_view pattern) {
  return text.size() >= pattern.size() &&
         std::ranges::equal(text.substr(0, pattern.size()), pattern,
                            [](char c, char wanted) { return wanted == '9' ? is_digit(c) : c == wanted; });
}

int number_at(std::string_view text, std::size_t at, std::size_t digits) {
  int number = 0;
  for (const char digit : text.substr(at, digits)) number = number * 10 + digit - '0';
  return number;
}

/// Takes the time of day off `text`.
std::optional<std::int64_t> take_microseconds(std::string_view& text) {
  if (!starts_like(text, "99:99")) return {};
  const bool has_seconds = starts_like(text, "99:99:99");
  const int hours = number_at(text, 0, 2);
  const int minutes = number_at(text, 3, 2);
  const int seconds = has_seconds ? number_at(text, 6, 2) : 0;
  if (hours > 23 || minutes > 59 || seconds > 59) return {};
  std::int64_t microseconds = (hours * 3600 + minutes * 60 + seconds) * std::int64_t{1'000'000};
  text.remove_prefix(has_seconds ? 8 : 5);
  if (!has_seconds || !starts_like(text, ".9")) return microseconds;
  text.remove_prefix(1);
  for (int unit = 100'000; starts_like(text, "9"); unit /= 10, text.remove_prefix(1)) {
    if (unit == 0 && text[0] != '0') return {};
    microseconds += (text[0] - '0') * unit;
  }
  return microseconds;
}

}  // namespace

std::optional<std::string> date_text(std::int64_t days) {
  if (days < days_to_year_0 || days >= days_to_year_10000) return {};
  const std::chrono::year_month_day date(std::chrono::sys_days{std::chrono::days(days)});
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

std::string time_text(std::int64_t ticks, std::int64_t ticks_per_second) {
  const std::int64_t seconds = ticks / ticks_per_second;
  std::string text = fmt::format("{:02}:{:02}:{:02}.{:09}", seconds / 3600, seconds / 60 % 60, seconds % 60,
                                 ticks % ticks_per_second * (1'000'000'000 / ticks_per_second));
  while (text.ends_with("000")) text.resize(text.size() - 3);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string duration_text(std::int64_t ticks, std::int64_t ticks_per_second) {
  return (ticks < 0 ? "-" : "") + time_text(std::abs(std::max(ticks, -INT64_MAX)), ticks_per_second);
}

std::optional<std::int64_t> parse_duration(std::string_view text, std::int64_t ticks_per_second) {
  const std::size_t colon = text.find(':');
  const std::optional<std::int64_t> hours = parse_whole(text.substr(0, colon));
  if (!hours || colon == std::string_view::npos || !starts_like(text.substr(colon), ":99:99")) return {};
  std::string nanoseconds(text.substr(std::min(colon + 7, text.size())));
  nanoseconds.resize(9, '0');
  // Unsigned, so that a text which no duration gave cannot overflow.
  const auto seconds = static_cast<std::uint64_t>(std::abs(std::max(*hours, -INT64_MAX))) * 3600 +
                       static_cast<std::uint64_t>(number_at(text, colon + 1, 2) * 60 + number_at(text, colon + 4, 2));
  const std::uint64_t ticks =
      seconds * static_cast<std::uint64_t>(ticks_per_second) +
      static_cast<std::uint64_t>(parse_whole(nanoseconds).value_or(0) / (1'000'000'000 / ticks_per_second));
  return static_cast<std::int64_t>(text.starts_with('-') ? 0 - ticks : ticks);
}

std::optional<std::string> timestamp_text(std::int64_t ticks, std::int64_t ticks_per_second) {
  const std::int64_t per_day = ticks_per_second * seconds_per_day;
  const bool borrows_a_day = ticks % per_day < 0;
  const std::optional<std::string> date = date_text(ticks / per_day - (borrows_a_day ? 1 : 0));
  if (!date) return {};
  return *date + "T" + time_text(ticks % per_day + (borrows_a_day ? per_day : 0), ticks_per_second);
}

std::optional<std::int32_t> parse_date(std::string_view text) {
  if (text.size() != 10 || !starts_like(text, "9999-99-99")) return {};
  const auto date = std::chrono::year(number_at(text, 0, 4)) / number_at(text, 5, 2) / number_at(text, 8, 2);
  if (!date.ok()) return {};
  return static_cast<std::int32_t>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::optional<Timestamp> parse_timestamp(std::string_view text) {
  const std::optional<std::int32_t> days = parse_date(text.substr(0, 10));
  if (!days) return {};
  Timestamp result{*days * seconds_per_day * 1'000'000};
  if (text.size() == 10) return result;
  if (!is_one_of(text[10], "T ")) return {};
  text.remove_prefix(11);
  const std::optional<std::int64_t> time = take_microseconds(text);
  if (!time) return {};
  result = {result.microseconds + *time, !text.empty()};
  if (text.empty() || text == "Z") return result;
  const char sign = text[0];
  text.remove_prefix(1);
  const std::optional<std::int64_t> offset = take_microseconds(text);
  if (!is_one_of(sign, "+-") || !offset || !text.empty()) return {};
  result.microseconds += sign == '+' ? -*offset : *offset;
  return result;
}

std::optional<std::string> utc_text(std::string_view timestamp) {
  const std::optional<Timestamp> time = parse_timestamp(timestamp);
  const std::optional<std::string> text =
      time && time->microseconds % 1000 == 0 ? timestamp_text(time->microseconds / 1000, 1000) : std::nullopt;
  if (!text) return {};
  return *text + (is_one_of('.', *text) ? "Z" : ".000Z");
}

}  // namespace pql
