#include "query/join/integer_index.h"

#include <utility>

namespace pql {
namespace {

/// Each step can be undone, so equal hashes mean equal keys.
std::uint64_t hash_of_integer(std::int32_t key) {
  auto bits = static_cast<std::uint32_t>(key);
  bits = (bits ^ bits >> 16) * 0x7FEB352D;
  bits = (bits ^ bits >> 15) * 0x846CA68B;
  return bits ^ bits >> 16;
}

constexpr auto any_with_that_hash = [](std::uint32_t /*position*/) { return true; };
constexpr std::size_t keys_ahead = 16;

}  // namespace

std::optional<std::pair<std::size_t, std::size_t>> IntegerIndex::build(std::span<const std::int32_t> keys) {
  if (keys.empty()) return {};
  const auto [least, greatest] = std::ranges::minmax(keys);
  least_ = least;
  // The hash table takes up to 32 bytes a key.
  if (const auto range = static_cast<std::size_t>(greatest - least_) + 1; range <= 8 * keys.size())
    by_value_.resize(range + 1);
  for (std::uint32_t i = 0; i < keys.size(); ++i) {
    const std::int32_t later = keys[std::min(i + keys_ahead, keys.size() - 1)];
    if (by_value_.empty()) {
      slots_.prefetch(hash_of_integer(later));
      const std::uint32_t first = slots_.find_or_add(hash_of_integer(keys[i]), i, any_with_that_hash);
      if (first != i) return std::pair(i, first);
    } else {
      __builtin_prefetch(&by_value_[static_cast<std::size_t>(later - least_)]);
      const std::uint32_t known = std::exchange(by_value_[static_cast<std::size_t>(keys[i] - least_)], i + 1);
      if (known != 0) return std::pair(i, known - 1);
    }
  }
  return {};
}

void IntegerIndex::find(const Vector& keys, std::span<std::uint32_t> positions) const {
  keys.visit([&](auto key_at) {
    for (std::size_t row = 0; row < positions.size(); ++row) {
      const Datum key = key_at(row);
      if (key.is_missing()) {
        positions[row] = HashSlots::absent;
      } else if (by_value_.empty()) {
        slots_.prefetch(hash_of_integer(key_at(std::min(row + keys_ahead, positions.size() - 1)).integer()));
        positions[row] = slots_.find(hash_of_integer(key.integer()), any_with_that_hash);
      } else {
        positions[row] =
            by_value_[std::min(static_cast<std::size_t>(key.integer() - least_), by_value_.size() - 1)] - 1;
      }
    }
  });
}

}  // namespace pql
