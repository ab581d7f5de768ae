// Warnings about the use of a column that can be given before its rows are worked on.
#pragma once

#include "query/open_table.h"

namespace pql {

/// For a column of text that is put in order, if it holds mostly numbers or dates.
void doubt_order(OpenTable& table, std::size_t column);
/// For a column that is compared with a text that it cannot hold: a word of `--null`, or a date in another spelling.
void doubt_compared_text(OpenTable& table, std::size_t column, std::string_view compared);
/// For a summary, if rows of totals stand among those that it adds up.
void doubt_inner_totals(OpenTable& table, const std::set<std::size_t>& columns_in_use);
/// For `area()`, if the coordinates are degrees.
void doubt_area(OpenTable& table);

}  // namespace pql
