#pragma once

#include "table/formats/sheet/sheet.h"

namespace pql {

/// Throws unless `--range` is absent or well spelled. It is called before the sheet is read, which may take long.
void check_range_option(const ReadOptions& options);

/// Makes a table of the cells of a sheet. As in a CSV file, a title is skipped, and the cells decide the types. Blank
/// rows, and columns with neither a heading nor a value, are left out. `format` is for `pql describe`.
std::unique_ptr<Source> table_in_sheet(const Sheet& sheet, const SheetChoice& choice, const Input& input,
                                       const ReadOptions& options, const Tuning& tuning, std::string format);

}  // namespace pql
