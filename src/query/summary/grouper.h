#pragma once

#include <span>

#include "query/summary/groups.h"

namespace pql {

/// Finds the group of each row of a window.
///
/// Most tables have few groups and short keys. So each value is first packed into a word or two, and a row whose words
/// equal those of a recent row takes that row's group. Only the other rows are looked up by their whole keys.
class Grouper {
 public:
  /// A new group gets the texts of its row in `labels`.
  std::span<const std::uint32_t> find(Groups& groups, std::span<const Vector> keys, std::span<const Vector> labels,
                                      std::span<const std::uint32_t> rows);

 private:
  Buffer<Word> words_;
  Buffer<std::uint32_t> found_;
  Bytes key_;
};

}  // namespace pql
