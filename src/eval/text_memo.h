// Making text of a number is slow, and the numbers mostly repeat, as the ages in `ageclass(AGE, 20)` do.
#pragma once

#include <optional>
#include <vector>

#include "core/buffer.h"
#include "core/vector.h"
#include "tree/node.h"

namespace pql {

/// The texts that calls have made of the first few thousand numbers that they met.
class TextMemo {
 public:
  /// Which argument is the number, if the call makes text of one number and of constants.
  static std::optional<std::size_t> lone_number(const Node& call);

  struct Recalled {
    /// Empty for the rows that are unknown or were not asked for. The bytes last as long as the memo.
    Spans texts;
    Selection unknown;
  };

  Recalled recall(const Node& call, const Vector& numbers, Selection rows, Arena& scratch) const;
  void keep(const Node& call, const Vector& numbers, Selection rows, const Vector& texts);

 private:
  /// A slot of the table, which is free while it has no call.
  struct Entry {
    const Node* call = nullptr;
    std::uint64_t bits = 0;
    std::uint32_t begin = 0;
    std::uint32_t end = 0;
  };

  /// The slot that has this call and number, or else the free one that would get them.
  static std::size_t slot_of(const Entry* entries, const Node& call, std::uint64_t bits);

  /// Its size is fixed and its entries lie in the slots, which makes a search quicker than in HashSlots.
  std::vector<Entry> entries_;
  std::size_t kept_ = 0;
  /// All its room is taken at once, so that it never moves.
  Bytes texts_;
};

}  // namespace pql
