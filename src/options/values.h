// Reads the value of an option, or throws a `usage` error that names it.
#pragma once

#include <cstdint>

#include "pql/table.h"

namespace pql {

inline const std::string& text_of(const OptionValue& given) {
  static const std::string none;
  return given.value ? *given.value : none;
}

std::int64_t whole_number_of(const OptionValue& given, std::int64_t min = 0, std::int64_t max = INT64_MAX);
inline std::size_t count_of(const OptionValue& given) { return static_cast<std::size_t>(whole_number_of(given)); }
double number_of(const OptionValue& given);
/// A number of bytes, perhaps followed by K, M, G or T.
std::size_t size_of(const OptionValue& given);
/// The names in a CSV record, without the blanks around them.
std::vector<std::string> record_of(const OptionValue& given);
/// One of ASCII, or the name of a separator such as `tab`.
char character_of(const OptionValue& given);
char decimal_mark_of(const OptionValue& given);

/// For `COLUMN=TYPE`. It replaces any type that the column was given before.
void set_column_type(ReadOptions& reading, const OptionValue& given);
std::vector<std::string> column_type_names();

}  // namespace pql
