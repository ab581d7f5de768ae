#include "table/formats/sheet/sheet_cell.h"

#include <cmath>

#include "table/text/dates.h"
#include "table/text/spell.h"

namespace pql {

std::optional<SheetCell> SheetCell::of_number(std::string_view stored) {
  const std::optional<double> number = parse_number(stored);
  if (!number) return {};
  // Excel stores 17.3 as 17.300000000000001, and 0.001 as 1E-3. A long whole number keeps its digits.
  char digits[number_text_room];
  const std::optional<std::int64_t> whole = parse_whole(stored);
  const Stored::Kind kind = std::abs(*number) < 0x1p53 ? Stored::Kind::whole : Stored::Kind::number;
  return SheetCell{{digits, whole ? write_integer(digits, *whole) : write_stored_number(digits, *number, kind)},
                   Form::number};
}

SheetCell SheetCell::of_date(std::string_view stored) {
  const std::optional<Timestamp> time = parse_timestamp(stored);
  if (!time) return {std::string(stored)};
  const bool is_midnight = time->microseconds % (seconds_per_day * 1'000'000) == 0;
  if (is_midnight) return {std::string(stored.substr(0, 10)), Form::date};
  return {std::string(stored), Form::timestamp};
}

}  // namespace pql
