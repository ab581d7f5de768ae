#include "table/text/loose_date.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/text/dates.h"

namespace pql {
namespace {

/// A word of three letters or more names a month if it is the start of just one month's names.
constexpr std::string_view month_names[] = {"january janvier",
                                            "february février fevrier",
                                            "march mars",
                                            "april avril",
                                            "may mai",
                                            "june juin",
                                            "july juillet",
                                            "august août aout",
                                            "september septembre",
                                            "october octobre",
                                            "november novembre",
                                            "december décembre decembre"};

/// 0 for another word.
int month_named(std::string_view word) {
  int found = 0;
  for (int month = 1; month <= 12 && word.size() >= 3; ++month) {
    const auto starts_so = [&](std::string_view name) { return name.starts_with(word); };
    if (!std::ranges::any_of(split_at(month_names[month - 1], ' '), starts_so)) continue;
    if (found != 0) return 0;
    found = month;
  }
  return found;
}

bool is_weekday(std::string_view word) {
  constexpr std::string_view names =
      "monday tuesday wednesday thursday friday saturday sunday lundi mardi mercredi jeudi vendredi samedi dimanche";
  return word.size() >= 3 &&
         std::ranges::any_of(split_at(names, ' '), [&](std::string_view name) { return name.starts_with(word); });
}

int small_number(std::string_view digits) {
  return digits.size() <= 4 ? static_cast<int>(parse_whole(digits).value_or(-1)) : -1;
}

/// `14:05`, `14:05:30` or `2:05 pm`.
std::optional<int> seconds_in(std::string_view time) {
  const bool is_afternoon = time.ends_with("pm");
  const bool has_half = is_afternoon || time.ends_with("am");
  const std::vector<std::string_view> parts = split_at(trimmed(time.substr(0, time.size() - (has_half ? 2 : 0))), ':');
  const int hour = small_number(parts[0]);
  const int minute = small_number(parts[1]);
  const int second = parts.size() == 3 ? small_number(parts[2]) : 0;
  if (parts.size() > 3 || hour < 0 || hour > (has_half ? 12 : 23) || minute < 0 || minute > 59 || second < 0 ||
      second > 59)
    return {};
  return ((has_half ? hour % 12 + (is_afternoon ? 12 : 0) : hour) * 60 + minute) * 60 + second;
}

/// Takes a fraction of a second and a zone, such as `Z`, `UTC`, `+00` or `-0700`, off the end of a date with a time.
/// Nothing if they are not valid.
std::optional<std::string> take_fraction_and_zone(std::string_view& text) {
  const std::size_t colon = text.find(':');
  std::string zone;
  if (const std::size_t sign = text.find_first_of("+-", colon); sign != std::string_view::npos) {
    std::string digits(text.substr(sign + 1));
    if (digits.size() == 5 && digits[2] == ':') digits.erase(2, 1);
    if (digits.size() == 2) digits += "00";
    zone =
        fmt::format("{}{}:{}", text[sign], digits.substr(0, 2), digits.substr(std::min<std::size_t>(digits.size(), 2)));
    if (digits.size() != 4 || !parse_timestamp("2000-01-01T00:00" + zone)) return {};
    text = trimmed(text.substr(0, sign));
  }
  for (const std::string_view name : {"z", "utc", "gmt"}) {
    if (!text.ends_with(name)) continue;
    text = trimmed(text.substr(0, text.size() - name.size()));
    if (zone.empty()) zone = "Z";
  }
  const std::size_t point = text.find('.', colon);
  if (point == std::string_view::npos || !std::ranges::all_of(text.substr(point + 1), is_digit)) return zone;
  std::string_view fraction = text.substr(point);
  fraction = fraction.substr(0, fraction.find_last_not_of(".0") + 1);
  text = text.substr(0, point);
  return fraction.size() <= 7 && std::ranges::count(text, ':') == 2 ? std::optional(std::string(fraction) + zone)
                                                                    : std::nullopt;
}

/// The runs of digits and of letters, without the endings of `1st` and `1er`.
std::vector<std::string_view> date_parts(std::string_view text) {
  constexpr std::string_view ordinals[] = {"st", "nd", "rd", "th", "er"};
  std::vector<std::string_view> parts;
  for (std::size_t start = 0, end = 0; (start = text.find_first_not_of(" /.-,", end)) != std::string_view::npos;) {
    for (end = start;
         end < text.size() && !is_one_of(text[end], " /.-,") && is_digit(text[end]) == is_digit(text[start]);)
      ++end;
    if (const std::string_view part = text.substr(start, end - start); !contains(ordinals, part)) parts.push_back(part);
  }
  return parts;
}

}  // namespace

std::optional<LooseDate> LooseDate::read(std::string_view cell) {
  constexpr std::size_t longest = 48;
  if (cell.size() > longest) return {};
  const std::string lower = to_lower(trimmed(cell));
  std::string_view text = lower;
  LooseDate date;
  if (const std::size_t colon = text.find(':'); colon != std::string_view::npos) {
    const std::optional<std::string> rest = take_fraction_and_zone(text);
    // One that is already as ISO 8601 has it is left as it is.
    if (!rest || (text.size() < lower.size() && parse_timestamp(trimmed(cell)))) return {};
    date.fraction_and_zone = *rest;
    const std::size_t before = text.find_last_of(" t", colon);
    if (before == std::string_view::npos || !(date.seconds_of_day = seconds_in(text.substr(before + 1)))) return {};
    text = text.substr(0, before);
  }
  std::vector<std::string_view> parts = date_parts(text);
  if (parts.size() == 1 && text.size() == 8) parts = {text.substr(0, 4), text.substr(4, 2), text.substr(6)};
  if (parts.size() == 4 && !is_digit(parts[0][0]) && is_weekday(parts[0])) parts.erase(parts.begin());
  if (parts.size() != 3) return {};
  const bool starts_with_year = parts[0].size() == 4 && is_digit(parts[0][0]);
  if (starts_with_year) std::rotate(parts.begin(), parts.begin() + 1, parts.end());
  if (!starts_with_year && !is_digit(parts[1][0])) std::swap(parts[0], parts[1]);
  const bool names_month = !is_digit(parts[0][0]);
  date.first = names_month ? month_named(parts[0]) : small_number(parts[0]);
  date.second = small_number(parts[1]);
  date.year = small_number(parts[2]);
  date.is_settled = starts_with_year || names_month;
  date.has_short_year = parts[2].size() == 2;
  const bool has_year = date.year >= 0 && (parts[2].size() == 4 || date.has_short_year);
  // 1-2-10 is more likely the number of a stand.
  if (date.has_short_year && !names_month && !is_one_of('/', text)) return {};
  const auto [low, high] = std::minmax(date.first, date.second);
  if (!has_year || low < 1 || low > 12 || high > 31) return {};
  return date;
}

std::optional<std::string> LooseDate::in_order(DateOrder order) const {
  const bool has_month_first = is_settled || order == DateOrder::month_first;
  const std::string day =
      fmt::format("{:04}-{:02}-{:02}", year, has_month_first ? first : second, has_month_first ? second : first);
  if (has_short_year || !parse_date(day)) return {};
  return seconds_of_day ? day + "T" + time_text(*seconds_of_day, 1) + fraction_and_zone : day;
}

}  // namespace pql
