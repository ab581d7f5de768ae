#pragma once

#include <span>

#include "query/summary/groups.h"

namespace pql {

/// Finds the group of each row of a window.
///
/// Most tables have few groups and short keys. So each value is first packed into a word or two, and a row whose words
/// equal those of a recent group is in that group. Only the other rows are looked up by their whole keys.
class Grouper {
 public:
  /// A new group gets the texts of its row in `labels`. All of the `groups` must have been added here.
  std::span<const std::uint32_t> find(Groups& groups, std::span<const Vector> keys, std::span<const Vector> labels,
                                      std::span<const std::uint32_t> rows);

 private:
  /// Of the window's rows, and of each group's first row.
  Buffer<Word> words_;
  Buffer<Word> group_words_;
  /// By the hash of its words, the number that a group has, or once had.
  std::vector<std::uint32_t> recent_;
  Buffer<std::uint32_t> found_;
  Bytes key_;
  /// How many were too long for their words.
  Word long_texts_ = 0;
};

}  // namespace pql
