#include "table/dbf/values.h"

#include <fmt/core.h>

#include <chrono>

#include "core/hash.h"
#include "core/number_text.h"
#include "core/text.h"

namespace pql {
namespace {

std::optional<std::string> iso_date(std::chrono::year_month_day date) {
  if (!date.ok()) return {};
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

std::optional<std::string> timestamp_text(std::string_view field) {
  constexpr std::int32_t julian_day_of_1970 = 2440588;
  constexpr std::int32_t julian_day_of_year_1 = 1721426;
  constexpr std::int32_t julian_day_of_year_10000 = 5373485;
  const auto day = load_unaligned<std::int32_t>(field.data());
  const auto milliseconds = load_unaligned<std::uint32_t>(field.data() + 4);
  if (day == 0 || trimmed(field).empty()) return "";
  if (day < julian_day_of_year_1 || day >= julian_day_of_year_10000 || milliseconds >= 86'400'000) return {};
  const std::uint32_t seconds = milliseconds / 1000;
  return fmt::format("{}T{:02}:{:02}:{:02}{}",
                     iso_date(std::chrono::sys_days(std::chrono::days(day - julian_day_of_1970))).value_or(""),
                     seconds / 3600, seconds / 60 % 60, seconds % 60,
                     milliseconds % 1000 == 0 ? "" : fmt::format(".{:03}", milliseconds % 1000));
}

}  // namespace

std::optional<std::string> logical_text(std::string_view field) {
  if (field.empty() || field == "?") return "";
  const std::optional<bool> truth = parse_boolean(field);
  if (!truth) return {};
  return *truth ? "true" : "false";
}

std::optional<std::string> date_text(std::string_view field) {
  if (field.find_first_not_of('0') == std::string_view::npos) return "";
  std::string digits(field);
  if (field.size() == 10 && field[2] == '/' && field[5] == '/')
    digits = fmt::format("{}{}{}", field.substr(6), field.substr(0, 2), field.substr(3, 2));
  if (digits.size() != 8 || !std::ranges::all_of(digits, is_digit)) return {};
  const auto number = static_cast<int>(parse_whole(digits).value_or(0));
  return iso_date(std::chrono::year(number / 10000) / (number / 100 % 100) / (number % 100));
}

std::optional<std::string> binary_value_text(char letter, std::string_view field) {
  if (letter == 'I' && field.size() == 4) return std::to_string(load_unaligned<std::int32_t>(field.data()));
  if (field.size() != 8) return {};
  if (letter == 'B') return field == "        " ? "" : cell_number(load_unaligned<double>(field.data()));
  if (letter == 'T') return timestamp_text(field);
  if (letter != 'Y') return {};
  const auto amount = load_unaligned<std::int64_t>(field.data());
  return fmt::format("{}{}.{:04}", amount < 0 ? "-" : "", std::abs(amount / 10000), std::abs(amount % 10000));
}

}  // namespace pql
