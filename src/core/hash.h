#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

namespace pql {

template <class T>
T load_unaligned(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

/// The SplitMix64 step: every bit of the result depends on every bit of `x`.
constexpr std::uint64_t mix(std::uint64_t x) {
  x += 0x9E3779B97F4A7C15;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

/// A hash of two words in one multiplication: the two halves of the product, folded together.
inline std::uint64_t mix(std::uint64_t a, std::uint64_t b) {
  const auto product = __uint128_t{a ^ 0x9E3779B97F4A7C15} * (b ^ 0xBF58476D1CE4E5B9);
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64);
}

/// Inline and loop-free up to 8 bytes, since keys are mostly short codes.
inline std::uint64_t hash_bytes(std::string_view text) {
  const char* bytes = text.data();
  const std::size_t size = text.size();
  std::uint64_t state = size * 0x9E3779B97F4A7C15;
  if (size >= 8) {
    for (std::size_t i = 0; i + 8 < size; i += 8) state = mix(state ^ load_unaligned<std::uint64_t>(bytes + i));
    state ^= load_unaligned<std::uint64_t>(bytes + size - 8);
  } else if (size >= 4) {
    state ^=
        std::uint64_t{load_unaligned<std::uint32_t>(bytes)} << 32 | load_unaligned<std::uint32_t>(bytes + size - 4);
  } else if (size > 0) {
    const auto byte = [&](std::size_t i) { return std::uint64_t{static_cast<unsigned char>(bytes[i])}; };
    state ^= byte(0) << 16 | byte(size / 2) << 8 | byte(size - 1);
  }
  return mix(state);
}

/// An open-addressing table from keys to small numbers. The keys stay with the caller, who says which are equal.
class HashSlots {
 public:
  static constexpr std::uint32_t absent = UINT32_MAX;

  template <class Matches>
  std::uint32_t find(std::uint64_t hash, Matches matches) const {
    return slots_[position(hash, matches)].id;
  }

  /// The number of the key that matches, or else `id`, which is added.
  template <class Matches>
  std::uint32_t find_or_add(std::uint64_t hash, std::uint32_t id, Matches matches) {
    Slot& slot = slots_[position(hash, matches)];
    if (slot.id != absent) return slot.id;
    slot = {static_cast<std::uint32_t>(hash), id};
    // A small table is kept sparse: a collision costs a mispredicted branch, and the memory costs nothing.
    if (++used_ * (slots_.size() < 16384 ? 8 : 2) > slots_.size()) grow();
    return id;
  }

  /// The number in the first slot that `find` would look at. It may be that of another key, or `absent`.
  std::uint32_t first_at(std::uint64_t hash) const { return slots_[hash & (slots_.size() - 1)].id; }

  void prefetch(std::uint64_t hash) const { __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]); }

  void clear() {
    std::ranges::fill(slots_, Slot{});
    used_ = 0;
  }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t id = absent;
  };

  template <class Matches>
  std::size_t position(std::uint64_t hash, Matches matches) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t i = hash & mask;; i = (i + 1) & mask) {
      const Slot slot = slots_[i];
      if (slot.id == absent || (slot.hash == static_cast<std::uint32_t>(hash) && matches(slot.id))) return i;
    }
  }

  [[gnu::noinline]] void grow() {
    std::vector<Slot> old(slots_.size() * 2);
    old.swap(slots_);
    for (const Slot slot : old) {
      if (slot.id != absent) slots_[position(slot.hash, [](std::uint32_t) { return false; })] = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::size_t used_ = 0;
};

}  // namespace pql
