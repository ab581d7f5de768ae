// Notices when numbers that are spelled differently fall into one group, as the stands 12.1 and 12.10 do.
#pragma once

#include "query/exec/frame.h"
#include "query/summary/groups.h"

namespace pql {

/// The first such pair in a column. `location` is 0 while there is none.
struct MergedSpellings {
  /// Keeps this pair if it differs, and comes before the one so far.
  void compare(RowLocation row_location, std::string_view row_text, std::string_view group_text);
  Diagnostic warning(const Source& source, const std::string& column) const;

  RowLocation location = 0;
  std::string here;
  std::string earlier;
};

/// Each thread has its own.
class SpellingWatch {
 public:
  struct Key {
    std::string name;
    /// Its position among a group's labels.
    std::size_t label;
  };

  /// `found` has an entry for each key, and is shared by the threads.
  SpellingWatch(std::span<const Key> keys, std::vector<MergedSpellings>& found)
      : keys_(keys), found_(found), in_block_(keys.size()) {}

  /// Compares each row with the first row of its group in this block.
  void look_at_rows(const Frame& frame, const GroupedRows& rows, std::span<const Vector> labels, const Groups& block);
  /// Of the first row of a group of this block.
  RowLocation first_location(std::size_t group) const { return frame_->location_of_position(first_positions_[group]); }
  /// Compares each group of the block with the group of `whole` that it has joined, if it has. It has the turn.
  void finish_block(const Groups& block, std::span<const std::uint32_t> targets, const Groups& whole);

 private:
  std::span<const Key> keys_;
  std::vector<MergedSpellings>& found_;
  std::vector<MergedSpellings> in_block_;
  const Frame* frame_ = nullptr;
  /// For each group of the block.
  std::vector<std::int64_t> first_positions_;
};

}  // namespace pql
