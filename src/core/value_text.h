// The text of a value: in the language, as a literal, and in JSON.
#pragma once

#include <string>
#include <string_view>

#include "core/datum.h"

namespace pql {

/// As `string()` gives it; nothing for a missing value.
void append_text(std::string& out, Datum value);
std::string text_of(Datum value);

/// As it would be typed: a string in quotes. A missing value is `missing`.
std::string literal_of(Datum value);
std::string string_literal(std::string_view text);
/// A literal, shortened for a message.
std::string brief_literal(Datum value);
std::string brief_literal(std::string_view text);

/// Missing values, NaN and infinities are null. A curve is an array of [x, y] pairs.
void append_json(std::string& out, Datum value);
std::string json_string(std::string_view text);

}  // namespace pql
