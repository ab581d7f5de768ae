// Making text of a number is slow, and the numbers mostly repeat, as the ages in `ageclass(AGE, 20)` do.
#pragma once

#include <optional>
#include <vector>

#include "core/hash.h"
#include "core/vector.h"
#include "tree/node.h"

namespace pql {

/// The texts that calls have made of the first few thousand numbers that they met.
class TextMemo {
 public:
  /// Which argument is the number, if the call makes text of one number and of constants.
  static std::optional<std::size_t> lone_number(const Node& call);

  /// Sets those of the `rows` whose texts are known, and gives the others.
  Selection recall(const Node& call, const Vector& numbers, Selection rows, const VectorBuffer& out,
                   Arena& scratch) const;
  void keep(const Node& call, const Vector& numbers, Selection rows, const Vector& texts);

 private:
  struct Key {
    bool operator==(const Key&) const = default;
    std::uint64_t hash() const { return mix(bits, reinterpret_cast<std::uintptr_t>(call)); }

    const Node* call;
    std::uint64_t bits;
  };
  struct Entry {
    Key key;
    Datum text;
  };

  HashSlots slots_;
  std::vector<Entry> entries_;
  Arena texts_;
};

}  // namespace pql
