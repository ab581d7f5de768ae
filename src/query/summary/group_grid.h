// Finds groups without hashing, where each key has only a few values, as in most summaries.
//
// A vector loop compares each word of a row with all that the groups have there. With 8 units and 10 species, a row of
// the third unit and the fifth species is in cell 3 + 5 * 9 of a grid of 9 by 11, and that cell holds its group. A
// value that no group has counts as 0, and leads to an empty cell.
#pragma once

#include <vector>

#include "query/summary/key_words.h"

namespace pql {

class GroupGrid {
 public:
  explicit GroupGrid(InstructionSet set) : set_(set) {}

  /// `group_words` has the words of each group, one group after another. Since `clear`, groups may only have been
  /// added. False unless each of the `rows`, which list the `selection`, has been found.
  bool find(std::span<const Word> group_words, const KeyWords& words, Selection selection,
            std::span<const std::uint32_t> rows, std::uint32_t* found);
  void clear();

 private:
  /// False once the values are too many.
  bool take_in(std::span<const Word> group_words, std::size_t width);
  std::size_t cell_of(const Word* words) const;

  InstructionSet set_;
  /// For each word of a group, the different ones so far.
  std::vector<std::vector<Word>> axes_;
  std::size_t values_ = 0;
  std::vector<std::uint32_t> cells_;
  std::size_t groups_ = 0;
  bool is_too_large_ = false;
  Buffer<Word> row_cells_;
};

}  // namespace pql
