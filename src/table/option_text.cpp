#include "table/option_text.h"

#include <fmt/format.h>

#include "core/text.h"

namespace pql {

namespace {

bool needs_no_quote(std::string_view value) {
  const auto is_plain = [](char c) { return is_ascii_letter(c) || is_digit(c) || is_one_of(c, "_./=-") || (c & 0x80); };
  return value == "," || (!value.empty() && std::ranges::all_of(value, is_plain));
}

}  // namespace

std::string option_text(std::string_view option, std::string_view value) {
  return fmt::format("{}{}{}", option, value.starts_with("--") && needs_no_quote(value) ? '=' : ' ', shell_word(value));
}

std::string type_option(std::string_view column, std::string_view type) {
  return option_text("--type", fmt::format("{}={}", column, type));
}

}  // namespace pql
