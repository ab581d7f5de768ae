// For the formats that must see all rows before they write one: a row is packed as its place, then each cell's
// length and bytes.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "table/writer.h"

namespace pql {

struct PackedRow {
  std::int64_t place = 0;
  /// Nothing for a missing value.
  std::vector<std::optional<std::string_view>> cells;
};

void pack_rows(const OutputRows& rows, Bytes& out);

/// Takes one row of as many cells as `row` has room for off the front of `packed`. False when none is whole.
bool unpack_row(std::string_view& packed, PackedRow& row);

}  // namespace pql
