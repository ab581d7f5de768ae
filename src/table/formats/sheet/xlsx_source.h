#pragma once

#include "table/io/input.h"

namespace pql {

/// One sheet of an .xlsx file, by its cells' values. A formula gives the value that was saved with it.
std::unique_ptr<Source> open_workbook(const Input& input, const ReadOptions& options, const Tuning& tuning);

}  // namespace pql
