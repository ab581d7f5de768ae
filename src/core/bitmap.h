// Sets of rows, one bit a row. The bits past the last row are unspecified, except in a selection, where they are 0.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "core/arena.h"

namespace pql {

static_assert(std::endian::native == std::endian::little, "words of bits and of text are read low byte first");

using Word = std::uint64_t;
constexpr std::size_t word_rows = 64;

/// The rows that an evaluation concerns.
using Selection = std::span<const Word>;

constexpr std::size_t words_for(std::size_t rows) { return (rows + word_rows - 1) / word_rows; }
constexpr std::size_t padded(std::size_t rows) { return words_for(rows) * word_rows; }

inline bool test_bit(const Word* words, std::size_t row) {
  return ((words[row / word_rows] >> row % word_rows) & 1) != 0;
}

inline void set_bit(Word* words, std::size_t row, bool value) {
  const Word bit = Word{1} << row % word_rows;
  words[row / word_rows] = (words[row / word_rows] & ~bit) | (value ? bit : 0);
}

inline bool is_empty(Selection rows) {
  return std::ranges::all_of(rows, [](Word word) { return word == 0; });
}

inline std::size_t count_rows(Selection rows) {
  std::size_t count = 0;
  for (const Word word : rows) count += static_cast<std::size_t>(std::popcount(word));
  return count;
}

template <class Visit>
void for_each_row(Selection rows, Visit visit) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (Word word = rows[i]; word != 0; word &= word - 1) {
      visit(i * word_rows + static_cast<std::size_t>(std::countr_zero(word)));
    }
  }
}

/// A new bitmap whose word i is `word(i)`.
template <class MakeWord>
std::span<Word> make_bitmap(Arena& arena, std::size_t words, MakeWord word) {
  const std::span<Word> bitmap = arena.allocate<Word>(words);
  for (std::size_t i = 0; i < words; ++i) bitmap[i] = word(i);
  return bitmap;
}

inline std::span<Word> all_rows(Arena& arena, std::size_t rows) {
  return make_bitmap(arena, words_for(rows), [&](std::size_t i) {
    return i < rows / word_rows ? ~Word{0} : (Word{1} << rows % word_rows) - 1;
  });
}

}  // namespace pql
