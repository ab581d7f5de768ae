// The dBase values that are not stored as plain text.
#pragma once

#include <string_view>

#include "table/typing/cell_buffer.h"

namespace pql {

/// Adds the value of a field of the type L or D, or Visual FoxPro's I, B, Y or T. False, and nothing added, for a bad
/// value or another type.
bool add_dbase_value(CellBuffer& cells, char letter, std::string_view field);

}  // namespace pql
