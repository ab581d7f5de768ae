// Warnings about the use of a column that can be given before its rows are worked on.
#pragma once

#include "query/open_table.h"

namespace pql {

/// For a column of text that is put in order, if it holds mostly numbers or dates.
void doubt_order(OpenTable& table, std::size_t column);
/// For `area()`, if the coordinates are degrees.
void doubt_area(OpenTable& table);

}  // namespace pql
