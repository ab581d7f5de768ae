// An output that is complete, but not yet in its place. It waits for a check to pass, or for a recipe's other outputs.
#pragma once

#include <functional>

#include "table/io/spool.h"

namespace pql {

struct Delivery {
  /// Puts the files of all these in place together.
  static void replace_files(std::span<Delivery* const> all);
  /// Passes on what waits for a stream.
  void release_stream() const;

  std::vector<os::Replacement> files;
  /// The paths that those make outdated.
  std::vector<std::string> stale;
  std::optional<Spool> stream = {};
  std::function<void(std::string_view)> write_to_stream = {};
};

/// Replaces the files now, or else leaves them with a `delivery` that is not null.
void replace_or_leave(Delivery* delivery, std::vector<os::Replacement> files, std::vector<std::string> stale = {});

}  // namespace pql
