// Several files as one table, their columns matched by name.
//
// Its blocks are those of the first file, then those of the second, and so on. A column that every file stores in the
// same way keeps that kind. Any other is given as text, so that its cells decide its type.
#pragma once

#include "table/source.h"

namespace pql {

std::unique_ptr<Source> concatenate_files(std::vector<std::unique_ptr<Source>> files, const ReadOptions& options);

/// A place in such a table has the number of its file above these bits.
constexpr int file_shift = 40;

inline std::size_t file_of_location(RowLocation location) { return static_cast<std::size_t>(location >> file_shift); }
inline RowLocation location_in_file(RowLocation location) { return location & ((std::int64_t{1} << file_shift) - 1); }
inline RowLocation location_among_files(std::size_t file, RowLocation location) {
  return static_cast<std::int64_t>(file) << file_shift | location;
}

}  // namespace pql
