// Finding a key in a list at a cost that does not grow with the list.
#pragma once

#include <cstdint>
#include <vector>

#include "core/hash.h"
#include "functions/descriptor.h"

namespace pql {

/// The first position of each key. Missing keys are never found.
class KeyIndex {
 public:
  explicit KeyIndex(List keys);
  /// -1 when absent.
  std::int32_t find(Datum key) const;

 private:
  List keys_;
  HashSlots slots_;
};

/// The last position whose break is at most a value, whatever the order of the breaks.
class RangeIndex {
 public:
  explicit RangeIndex(List breaks);
  /// 0 below all breaks, and -1 for NaN.
  std::int32_t find(Datum value) const;

 private:
  /// The breaks that no later one is below or equal to. They rise, so they can be bisected.
  std::vector<std::pair<Datum, std::int32_t>> steps_;
};

/// Converts `key` and the list `keys` so that the key has the type of the elements. Throws a Mismatch.
void match_key_type(Builder& build, const Node*& key, const Node*& keys);

/// For a call whose first two arguments are a key and a list: what to prepare, and the key's position or -1.
Prepared index_of_keys(const Node& keys);
std::int32_t find_key(const Call& call);

}  // namespace pql
