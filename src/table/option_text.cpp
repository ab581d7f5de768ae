#include "table/option_text.h"

#include <fmt/format.h>

#include "core/text.h"

namespace pql {

std::string option_text(std::string_view option, std::string_view value) {
  const auto is_plain = [](char c) { return is_ascii_letter(c) || is_digit(c) || is_one_of(c, "_./=-") || (c & 0x80); };
  if (value.starts_with("--") && std::ranges::all_of(value, is_plain)) return fmt::format("{}={}", option, value);
  if (value == "," || (!value.empty() && std::ranges::all_of(value, is_plain)))
    return fmt::format("{} {}", option, value);
  // Double quotes suit every shell, unless the value holds what bash and PowerShell expand in them.
  const bool is_expanded = value.find_first_of("$`\"") != std::string_view::npos && !is_one_of('\'', value);
  return fmt::format("{0} {1}{2}{1}", option, is_expanded ? '\'' : '"', value);
}

std::string type_option(std::string_view column, std::string_view type) {
  return option_text("--type", fmt::format("{}={}", column, type));
}

}  // namespace pql
