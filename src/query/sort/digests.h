// Sorts 64-bit words roughly, by short digests that keep their order.
//
// Keys use few of the values that a byte can have. So each byte is replaced by its rank among the values at its place,
// and the ranks are joined as the digits of one number: among A1, A7, C7 and K1, the word C7 has the ranks 1 of 3 and
// 1 of 2, and becomes 1 * 2 + 1. The top bits of that number are the digest, and a radix sort on them has no branch to
// mispredict.
#pragma once

#include <cstdint>
#include <span>

namespace pql {

/// Where a word stood, and its digest.
struct Digested {
  std::uint32_t position;
  std::uint32_t digest;
};

/// Fills `out` in the order of the digests. Those with equal digests keep their order. Unless the words are all equal,
/// the digests are not. The `words` are used up as room to work in.
void order_by_digests(std::span<std::uint64_t> words, std::span<Digested> out);

}  // namespace pql
