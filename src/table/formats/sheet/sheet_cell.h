// The value of a cell of any spreadsheet, as the text that a CSV file would hold.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace pql {

/// Sixteen times Excel's own limit, which some programs pass.
constexpr std::int64_t max_sheet_rows = 1 << 24;

struct SheetCell {
  enum class Form : std::uint8_t { text, number, date, timestamp };

  /// Nothing unless `stored` is a number.
  static std::optional<SheetCell> of_number(std::string_view stored);
  /// For a date, and perhaps a time, as ISO 8601 spells them.
  static SheetCell of_date(std::string_view stored);

  std::string text;
  Form form = Form::text;
};

}  // namespace pql
