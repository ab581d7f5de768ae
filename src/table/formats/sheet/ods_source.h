#pragma once

#include "table/io/input.h"

namespace pql {

/// One sheet of an OpenDocument spreadsheet. GDAL's reader is not used, since it takes a cell's comment for part of its
/// text, works out formulas anew, and refuses some long runs of empty rows.
std::unique_ptr<Source> open_ods(const Input& input, const ReadOptions& options, const Tuning& tuning);

}  // namespace pql
