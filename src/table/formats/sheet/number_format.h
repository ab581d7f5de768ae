// Tells from Excel's number formats which numbers are dates or times.
#pragma once

#include "table/formats/sheet/sheet_cell.h"

namespace pql {

NumberShown shown_by_builtin_format(std::int64_t id);
/// For a code such as `yyyy-mm-dd`.
NumberShown shown_by_format(std::string_view code);

}  // namespace pql
