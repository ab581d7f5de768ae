// Words the warnings that only a sheet can give cause for.
#pragma once

#include <set>
#include <utility>

#include "table/doubts/several_tables.h"
#include "table/formats/sheet/sheet.h"

namespace pql {

/// The first merged range of some kind, and how many there are.
struct MergesFound {
  void add(const CellRange& range) {
    if (&range != std::exchange(last, &range) && count++ == 0) first = range;
  }

  std::uint64_t count = 0;
  CellRange first;
  const CellRange* last = nullptr;
};

Diagnostic merged_text_note(const Source& source, const MergesFound& merges);
Diagnostic merged_header_note(const Source& source, RowLocation top, RowLocation bottom);
Diagnostic merged_number_warning(const Source& source, const std::string& column, const MergesFound& merges);
Diagnostic merged_row_warning(const Source& source, const MergesFound& merges);

/// Adds a warning if the `region` has such formulas.
void warn_of_uncalculated(Source& source, const Sheet& sheet, const std::string& sheet_name, const CellRange& region);

/// The ranges of the declared tables, and those of the `found` ones that are apart from them.
std::vector<CellRange> table_ranges(std::span<const TablePlace> found, std::span<const DeclaredTable> declared);
/// With `are_fixes`, each range can be added to the options as they stand.
Diagnostic several_ranges_warning(const Source& source, std::span<const CellRange> ranges,
                                  std::span<const DeclaredTable> declared, bool are_fixes);

/// Finds the words that mark the rows with these numbers and no others, and puts them into the source's `odd_rows`.
/// For rows without such a word it adds a warning. `positions` are those of the source's columns in the sheet.
void mark_inner_totals(Source& source, const Sheet& sheet, const std::set<std::int64_t>& totals, const CellRange& body,
                       std::span<const std::size_t> positions);

}  // namespace pql
