// Warnings about the use of a column that can be given before its rows are worked on.
#pragma once

#include "query/open_table.h"

namespace pql {

/// For a column of text that is put in order, if it holds mostly numbers or dates.
/// With `by_sample`, it gives false and looks no further if the first rows hold words.
bool warn_if_ordered_as_text(OpenTable& table, std::size_t column, bool by_sample);
/// For a column that is compared with a text that it cannot hold: a word of `--null`, or a date in another spelling.
void warn_if_comparison_cannot_match(OpenTable& table, std::size_t column, std::string_view compared);
/// For a column that is tested for being equal to a date, if its own dates are spelled otherwise.
void warn_if_dates_are_spelled_otherwise(OpenTable& table, std::size_t column, std::string_view compared);
/// For `area()`, if the coordinates are degrees.
void warn_if_area_in_degrees(OpenTable& table);

}  // namespace pql
