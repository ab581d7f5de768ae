#pragma once

#include <span>

#include "query/summary/group_grid.h"
#include "query/summary/groups.h"

namespace pql {

/// Finds the group of each row of a window, by the words of its keys.
class Grouper {
 public:
  explicit Grouper(InstructionSet set) : words_(set), grid_(set) {}

  /// `rows` lists the `selection`. A new group gets the texts of its row in `labels`. All of the `groups` must have
  /// been added here.
  std::span<const std::uint32_t> find(Groups& groups, std::span<const Vector> keys, std::span<const Vector> labels,
                                      Selection selection, std::span<const std::uint32_t> rows);

 private:
  void widen_groups(std::size_t groups);
  /// Tries one likely group for each of up to 64 rows, and marks the rows that are not of that group.
  Word try_likely_groups(std::span<const std::uint32_t> rows, std::size_t groups, std::uint32_t* found) const;
  std::uint32_t find_or_add(Groups& groups, std::span<const Vector> keys, std::span<const Vector> labels,
                            std::uint32_t row);
  bool has_words(std::uint32_t group, std::uint32_t row) const;
  bool has_key(std::string_view key, std::span<const Vector> keys, std::uint32_t row);

  KeyWords words_;
  /// The words of each group, one group after another.
  Buffer<Word> group_words_;
  GroupGrid grid_;
  HashSlots slots_;
  Buffer<std::uint32_t> found_;
  Bytes key_;
};

}  // namespace pql
