#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>

#include "pql/error.h"

namespace pql {

/// Throws for an archive that could only be meant to fill the disk.
inline void check_expansion(const std::string& name, std::uint64_t packed_bytes, std::uint64_t expanded_bytes) {
  constexpr std::uint64_t always_allowed = std::uint64_t{1} << 30;
  constexpr std::uint64_t max_times = 200;
  if (expanded_bytes <= always_allowed || expanded_bytes / max_times <= packed_bytes) return;
  throw Error(ErrorKind::limit,
              fmt::format("{} passes the limit for an archive: it expands to more than 1 GiB and {} times its size",
                          name, max_times),
              "if you trust it, unpack it yourself, or save the table as CSV");
}

}  // namespace pql
