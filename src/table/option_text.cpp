#include "table/option_text.h"

#include <fmt/format.h>

#include "core/text.h"

namespace pql {

namespace {

bool needs_no_quotes(std::string_view value) {
  const auto is_plain = [](char c) { return is_ascii_letter(c) || is_digit(c) || is_one_of(c, "_./=-") || (c & 0x80); };
  return value == "," || (!value.empty() && std::ranges::all_of(value, is_plain));
}

}  // namespace

std::string shell_word(std::string_view value) {
  if (needs_no_quotes(value)) return std::string(value);
  // Double quotes suit every shell, unless the value holds what bash and PowerShell expand in them.
  const bool is_expanded = value.find_first_of("$`\"") != std::string_view::npos && !is_one_of('\'', value);
  return fmt::format("{0}{1}{0}", is_expanded ? '\'' : '"', value);
}

std::string option_text(std::string_view option, std::string_view value) {
  return fmt::format("{}{}{}", option, value.starts_with("--") && needs_no_quotes(value) ? '=' : ' ',
                     shell_word(value));
}

std::string type_option(std::string_view column, std::string_view type) {
  return option_text("--type", fmt::format("{}={}", column, type));
}

}  // namespace pql
