#include "table/formats/sheet/number_format.h"

#include "core/text.h"

namespace pql {
namespace {

/// One of the parts of a code that semicolons separate.
struct FormatSection {
  /// Takes it off `code`.
  explicit FormatSection(std::string_view& code) {
    std::size_t i = 0;
    for (; i < code.size() && code[i] != ';'; ++i) {
      if (is_one_of(code[i], "\\_*")) {
        ++i;
      } else if (is_one_of(code[i], "\"[")) {
        const std::size_t end = std::min(code.find(code[i] == '[' ? ']' : '"', i + 1), code.size());
        const std::string_view inside = code.substr(i + 1, end - i - 1);
        if (code[i] == '[' && !inside.empty()) {
          is_duration |= inside.find_first_not_of("hmsHMS") == std::string_view::npos;
          has_condition |= is_one_of(inside[0], "<=>");
        }
        i = end;
      } else {
        letters += ascii_lower(code[i]);
      }
    }
    code.remove_prefix(std::min(i + 1, code.size()));
  }

  /// Nothing if it shows only fixed text.
  std::optional<NumberShown> shown() const {
    const auto has_any = [&](std::string_view wanted) { return letters.find_first_of(wanted) != std::string::npos; };
    const auto has = [&](std::string_view part) { return letters.find(part) != std::string::npos; };
    // A unit may follow a number without quotes, as in `0.0 m`. In a date, digits are parts of a second or a zone.
    const bool has_digits = has_any("#?") || (has_any("0") && !has("s.0") && !has(":s") && !has("h:m") && !has("yy"));
    if (is_duration || has_digits || has("general") || has("standard")) return NumberShown::number;
    // East Asian dates have an era and its year, or the name of the day.
    if (has_any("yd") || has("aaa") || letters.starts_with("ge") || letters.starts_with("gge") ||
        letters.starts_with("ggge"))
      return NumberShown::date;
    if (has_any("hs")) return NumberShown::time;
    return has_any("m") ? std::optional(NumberShown::date) : std::nullopt;
  }

  /// Without those in quotes or brackets, or after an escape.
  std::string letters;
  /// As `[h]:mm` is, which counts days.
  bool is_duration = false;
  bool has_condition = false;
};

}  // namespace

NumberShown shown_by_builtin_format(std::int64_t id) {
  const auto is_in = [&](int least, int greatest) { return id >= least && id <= greatest; };
  // Those from 27 are East Asian, and those from 71 are Thai.
  if (is_in(18, 21) || is_in(32, 33) || id == 45 || id == 47 || is_in(75, 76) || id == 78 || id == 80)
    return NumberShown::time;
  return is_in(14, 22) || is_in(27, 36) || is_in(50, 58) || is_in(71, 77) || id == 81 ? NumberShown::date
                                                                                      : NumberShown::number;
}

NumberShown shown_by_format(std::string_view code) {
  // Later sections are for negative numbers or text. But a condition, as in `[=0]"";yyyy-mm-dd`, marks an exception.
  std::optional<NumberShown> shown;
  for (bool is_exception = true; is_exception && !code.empty() && shown != NumberShown::date;) {
    const FormatSection section(code);
    if (const std::optional<NumberShown> own = section.shown()) shown = own;
    is_exception = section.has_condition;
  }
  return shown.value_or(NumberShown::number);
}

}  // namespace pql
