// What `--trim` and `--type COL=date` do to cells, in any format, before anything else sees them.
#pragma once

#include <map>
#include <memory>

#include "pql/table.h"
#include "table/source.h"

namespace pql {

struct Respelling {
  bool trims = false;
  /// By column. The orders have been settled.
  std::map<std::size_t, DateOrder> dates;
  /// These stay as they are in a column of dates.
  std::span<const std::string> nulls;
};

/// The source's own reader if there is nothing to do.
std::unique_ptr<BlockReader> respelling_reader(const Source& source, std::span<const std::size_t> wanted,
                                               const Respelling& respelling);

}  // namespace pql
