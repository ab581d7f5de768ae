// The text of the dBase values that are not stored as plain text. Each is empty for a null, and nothing for a bad
// value.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pql {

/// These take the field without its padding.
std::optional<std::string> logical_text(std::string_view field);
std::optional<std::string> date_text(std::string_view field);

/// Visual FoxPro's I, B, Y and T, from all of the field's bytes.
std::optional<std::string> binary_value_text(char letter, std::string_view field);

}  // namespace pql
