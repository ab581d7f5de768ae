#include "table/formats/dbf/values.h"

#include <fmt/format.h>

#include "core/hash.h"
#include "core/number_text.h"
#include "core/text.h"
#include "table/formats/dbf/padding.h"
#include "table/text/dates.h"

namespace pql {
namespace {

bool add_logical(CellBuffer& cells, std::string_view text) {
  const std::optional<bool> truth = parse_boolean(text);
  if (!truth && !text.empty() && text != "?") return false;
  truth ? cells.add_boolean(*truth) : cells.add_null();
  return true;
}

bool add_date(CellBuffer& cells, std::string_view text) {
  const bool is_null = text.find_first_not_of('0') == std::string_view::npos;
  std::string date;
  if (text.size() == 8) date = fmt::format("{}-{}-{}", text.substr(0, 4), text.substr(4, 2), text.substr(6));
  if (text.size() == 10 && text[2] == '/' && text[5] == '/')
    date = fmt::format("{}-{}-{}", text.substr(6), text.substr(0, 2), text.substr(3, 2));
  if (!is_null && !parse_date(date)) return false;
  is_null ? cells.add_null() : cells.add_text(date);
  return true;
}

bool add_timestamp(CellBuffer& cells, std::string_view field) {
  constexpr std::int64_t julian_day_of_1970 = 2440588;
  constexpr std::int64_t milliseconds_per_day = 1000 * seconds_per_day;
  const auto day = load_unaligned<std::int32_t>(field.data());
  const auto milliseconds = load_unaligned<std::uint32_t>(field.data() + 4);
  const bool is_null = day == 0 || trimmed(field).empty();
  const auto text = timestamp_text((day - julian_day_of_1970) * milliseconds_per_day + milliseconds, 1000);
  if (!is_null && (!text || milliseconds >= milliseconds_per_day)) return false;
  is_null ? cells.add_null() : cells.add_text(text.value_or(""));
  return true;
}

}  // namespace

bool add_dbase_value(CellBuffer& cells, char letter, std::string_view field) {
  if (letter == 'L') return add_logical(cells, without_padding(field));
  if (letter == 'D') return add_date(cells, without_padding(field));
  if (field.size() != (letter == 'I' ? 4 : 8)) return false;
  switch (letter) {
    case 'T': return add_timestamp(cells, field);
    case 'I': cells.add_whole(load_unaligned<std::int32_t>(field.data())); break;
    case 'Y': cells.add_number(static_cast<double>(load_unaligned<std::int64_t>(field.data())) / 10000); break;
    case 'B': field == "        " ? cells.add_null() : cells.add_number(load_unaligned<double>(field.data())); break;
    default: return false;
  }
  return true;
}

}  // namespace pql
