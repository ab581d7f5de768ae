// What `--trim` and `--type COL=date` do to cells, in any format, before anything else sees them.
#pragma once

#include <map>
#include <memory>

#include "pql/table.h"
#include "table/source.h"

namespace pql {

struct Respelling {
  struct Dates {
    DateOrder order = DateOrder::day_first;
    /// Otherwise every time is midnight, as Access writes a date, and is dropped.
    bool has_times = false;
  };

  bool trims = false;
  /// By column.
  std::map<std::size_t, Dates> dates;
  /// These stay as they are in a column of dates.
  std::span<const std::string> nulls;
};

/// The source's own reader if there is nothing to do.
std::unique_ptr<BlockReader> respelling_reader(const Source& source, std::span<const std::size_t> wanted,
                                               const Respelling& respelling);

}  // namespace pql
