// Dates as people write them: `9/30/2019`, `30.09.2019 14:05`, `30-Sep-2019`, `1er août 2019`, `September 30, 2019`,
// and `2019/09/30 14:05:00+00`, as GDAL does.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "pql/table.h"

namespace pql {

struct LooseDate {
  /// Nothing when the text has no date's shape.
  static std::optional<LooseDate> read(std::string_view cell);

  /// As `2019-09-30` or `2019-09-30T14:05:00`. Nothing if there is no such day, or if the year has only two digits.
  std::optional<std::string> in_order(DateOrder order) const;

  int year = 0;
  /// The two other numbers as they stand. If the text settles their order, they are the month and the day.
  int first = 0;
  int second = 0;
  bool is_settled = false;
  bool has_short_year = false;
  std::optional<int> seconds_of_day;
  /// What follows the seconds, as ISO 8601 spells it: `.25-07:00`.
  std::string fraction_and_zone;
};

}  // namespace pql
