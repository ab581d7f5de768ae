#pragma once

#include <span>

#include "query/summary/groups.h"

namespace pql {

/// Finds the group of each row of a window.
///
/// Most keys are short. So each value is first packed into two words, a column at a time, and the groups are found by
/// their words. A longer text has its hash there, and only then are the whole keys compared as well.
class Grouper {
 public:
  /// A new group gets the texts of its row in `labels`. All of the `groups` must have been added here.
  std::span<const std::uint32_t> find(Groups& groups, std::span<const Vector> keys, std::span<const Vector> labels,
                                      std::span<const std::uint32_t> rows);

 private:
  /// The top byte of `tail` is a text's length, or else marks what has none.
  struct Words {
    Word head;
    Word tail;
  };

  /// True if a text was too long for its words.
  bool pack(std::span<const Vector> keys, std::span<const std::uint32_t> rows);
  bool has_key(std::string_view key, std::span<const Vector> keys, std::uint32_t row);

  /// For each key of each row of the window, and of each group.
  Buffer<Words> words_;
  Buffer<Words> group_words_;
  Buffer<std::uint64_t> hashes_;
  HashSlots slots_;
  Buffer<std::uint32_t> found_;
  Bytes key_;
};

}  // namespace pql
