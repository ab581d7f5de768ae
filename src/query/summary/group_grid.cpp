#include "query/summary/group_grid.h"

#include "core/text.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "query/summary/group_grid.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pql::HWY_NAMESPACE {

/// Sets the cells of the 64 rows from `first`.
void find_cells(std::span<const std::vector<Word>> axes, const KeyWords& words, std::size_t first, Word* cells) {
  const Lanes<Word> d;
  constexpr std::size_t lanes = hn::MaxLanes(d);
  // So many vectors stay in registers while the values go by.
  constexpr std::size_t vectors = 8;
  for (std::size_t row = 0; row < word_rows; row += vectors * lanes) {
    const Word* column = words.words() + first + row;
    hn::Vec<Lanes<Word>> sums[vectors];
    for (auto& sum : sums) sum = hn::Zero(d);
    Word step = 1;
    for (const std::vector<Word>& axis : axes) {
      hn::Vec<Lanes<Word>> offsets[vectors];
      for (auto& offset : offsets) offset = hn::Zero(d);
      auto next_offset = hn::Zero(d);
      for (const Word value : axis) {
        next_offset = hn::Add(next_offset, hn::Set(d, step));
        for (std::size_t i = 0; i < vectors; ++i)
          offsets[i] =
              hn::IfThenElse(hn::Eq(hn::LoadU(d, column + i * lanes), hn::Set(d, value)), next_offset, offsets[i]);
      }
      for (std::size_t i = 0; i < vectors; ++i) sums[i] = hn::Add(sums[i], offsets[i]);
      step *= axis.size() + 1;
      column += words.stride();
    }
    for (std::size_t i = 0; i < vectors; ++i) hn::StoreU(sums[i], d, cells + row + i * lanes);
  }
}

}  // namespace pql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pql {
namespace {

constexpr std::size_t max_cells = 16384;

/// Beyond these, in all keys together, hashing is quicker.
std::size_t max_values(InstructionSet set) {
  return set >= InstructionSet::avx512 ? 64 : set == InstructionSet::avx2 ? 24 : 8;
}

}  // namespace

bool GroupGrid::find(std::span<const Word> group_words, const KeyWords& words, Selection selection,
                     std::span<const std::uint32_t> rows, std::uint32_t* found) {
  if (group_words.empty() || !take_in(group_words, words.width())) return false;
  Word* const cells = row_cells_.resize(words.stride());
  for (std::size_t i = 0; i < selection.size(); ++i) {
    if (selection[i] != 0) PQL_DISPATCH(set_, find_cells)(axes_, words, i * word_rows, cells + i * word_rows);
  }
  // The numbers of the groups are small, so their bitwise OR is `absent` only if a cell is empty.
  std::uint32_t all = 0;
  const std::uint32_t* const groups = cells_.data();
  const std::size_t count = rows.size();
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) all |= found[i] = groups[cells[rows[i]]];
  return all != HashSlots::absent;
}

void GroupGrid::clear() {
  axes_.clear();
  cells_.clear();
  values_ = groups_ = 0;
  is_too_large_ = false;
}

bool GroupGrid::take_in(std::span<const Word> group_words, std::size_t width) {
  if (is_too_large_) return false;
  axes_.resize(width);
  std::size_t cells = std::max<std::size_t>(cells_.size(), 1);
  for (std::size_t i = groups_ * width; i < group_words.size(); ++i) {
    std::vector<Word>& axis = axes_[i % width];
    if (contains(axis, group_words[i])) continue;
    axis.push_back(group_words[i]);
    cells = cells / axis.size() * (axis.size() + 1);
    is_too_large_ = ++values_ > max_values(set_) || cells > max_cells;
    if (is_too_large_) return false;
  }
  // A new value moves the cells of the groups that are there.
  if (cells != cells_.size()) {
    cells_.assign(cells, HashSlots::absent);
    groups_ = 0;
  }
  for (; groups_ * width < group_words.size(); ++groups_)
    cells_[cell_of(&group_words[groups_ * width])] = static_cast<std::uint32_t>(groups_);
  return true;
}

std::size_t GroupGrid::cell_of(const Word* words) const {
  std::size_t cell = 0;
  std::size_t step = 1;
  for (const std::vector<Word>& axis : axes_) {
    cell += step * static_cast<std::size_t>(std::ranges::find(axis, *words++) - axis.begin() + 1);
    step *= axis.size() + 1;
  }
  return cell;
}

}  // namespace pql
#endif
