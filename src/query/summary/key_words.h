// The keys of a window's rows as 64-bit words, which are quicker to hash and to compare than values.
//
// Each value has a head and a tail, and two values of one type are equal when both of those are. Nearly every key fits
// its head: 'SB' is 53 42 00 00 00 00 00 02, with its length last, and 'Wabigoon' is its own eight bytes. Only a longer
// text has a tail that is not 0. Beyond 15 bytes the head is a hash, and the texts themselves must be compared too.
#pragma once

#include <span>

#include "core/buffer.h"
#include "core/instruction_set.h"
#include "core/vector.h"

namespace pql {

class KeyWords {
 public:
  explicit KeyWords(InstructionSet set) : set_(set) {}

  /// Only the selected `rows`, of `count` in all, get meaningful words.
  void pack(std::span<const Vector> keys, Selection rows, std::size_t count);

  /// Works out `hashes`, which are of the heads alone.
  void hash(Selection rows);

  /// The words of each row: the head of each key, and then their tails, once any window has had a tail.
  std::size_t width() const { return has_tails_ ? 2 * keys_ : keys_; }
  /// Word i of a row is at `row + i * stride()`.
  const Word* words() const { return words_.data(); }
  std::size_t stride() const { return stride_; }
  const Word* hashes() const { return hashes_.data(); }
  bool has_long_text() const { return has_long_text_; }

 private:
  void pack_key(std::size_t key, const Vector& values, Selection rows, std::size_t count);
  void pack_text(std::size_t key, std::size_t row, std::string_view text);
  void clear_tails() { std::fill_n(words_.data() + keys_ * stride_, keys_ * stride_, 0); }

  InstructionSet set_;
  std::size_t keys_ = 0;
  std::size_t stride_ = 0;
  Buffer<Word> words_;
  Buffer<Word> hashes_;
  /// The rows whose texts the vector loop has left.
  Buffer<Word> left_;
  bool has_tails_ = false;
  bool has_long_text_ = false;
};

}  // namespace pql
