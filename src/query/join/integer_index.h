#pragma once

#include <optional>
#include <span>

#include "core/hash.h"
#include "core/vector.h"

namespace pql {

/// Finds integers among those of a list, by their positions in it. Ids that lie close together index an array directly.
class IntegerIndex {
 public:
  /// Gives the positions of the first key that comes again, and of its earlier one, if there is such a key.
  std::optional<std::pair<std::size_t, std::size_t>> build(std::span<const std::int32_t> keys);
  /// Writes `HashSlots::absent` for a key that is missing or is not there.
  void find(const Vector& keys, std::span<std::uint32_t> positions) const;

 private:
  std::int64_t least_ = 0;
  /// One more than the position of each key from the least, or 0. The last is 0, and stands for any key beyond them.
  std::vector<std::uint32_t> by_value_;
  HashSlots slots_;
};

}  // namespace pql
