#include "query/sort/digests.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace pql {
namespace {

constexpr std::size_t digest_passes = 3;
constexpr int max_pass_bits = 10;

/// For each byte of a word, from the lowest, what each of its values adds to the number.
using ByteWeights = std::array<std::array<std::uint64_t, 256>, 8>;

/// Gives the greatest number that a word can come to.
std::uint64_t weigh_bytes(std::span<const std::uint64_t> words, ByteWeights& weights) {
  std::array<std::array<bool, 256>, 8> is_used{};
  for (const std::uint64_t& word : words) {
    const auto* const bytes = reinterpret_cast<const std::uint8_t*>(&word);
    for (std::size_t i = 0; i < 8; ++i) is_used[i][bytes[i]] = true;
  }
  std::uint64_t unit = 1;
  for (std::size_t i = 0; i < 8; ++i) {
    std::uint64_t weight = 0;
    for (std::size_t value = 0; value < 256; ++value) {
      weights[i][value] = weight;
      weight += is_used[i][value] ? unit : 0;
    }
    unit = weight;
  }
  return unit - 1;
}

}  // namespace

void order_by_digests(std::span<std::uint64_t> words, std::span<Digested> out) {
  const auto bits_in = [](std::uint64_t value) { return static_cast<int>(std::bit_width(value)); };
  ByteWeights weights;
  const int number_bits = bits_in(weigh_bytes(words, weights));
  // Words that differ come to numbers that span at least 1/512 of the range, so 15 bits are enough to tell some apart.
  const int pass_bits = std::clamp(bits_in(words.size()) - 2, 5, max_pass_bits);
  const int dropped_bits = std::max(number_bits - pass_bits * int{digest_passes}, 0);
  const std::uint32_t buckets = 1U << pass_bits;
  const auto bucket_of = [=](std::uint64_t digest, std::size_t pass) {
    return digest >> static_cast<int>(pass) * pass_bits & (buckets - 1);
  };
  std::uint32_t starts[digest_passes][1 << max_pass_bits];
  for (auto& counts : starts) std::fill_n(counts, buckets, 0);
  for (std::size_t position = 0; position < words.size(); ++position) {
    const auto* const bytes = reinterpret_cast<const std::uint8_t*>(&words[position]);
    std::uint64_t number = 0;
    for (std::size_t i = 0; i < 8; ++i) number += weights[i][bytes[i]];
    const std::uint64_t digest = number >> dropped_bits;
    for (std::size_t pass = 0; pass < digest_passes; ++pass) ++starts[pass][bucket_of(digest, pass)];
    words[position] = digest << 32 | position;
  }
  for (auto& counts : starts) std::exclusive_scan(counts, counts + buckets, counts, 0U);
  const auto deal = [&]<class From, class To>(std::span<From> from, std::span<To> to, std::size_t pass) {
    for (const From item : from)
      to[starts[pass][bucket_of(std::bit_cast<Digested>(item).digest, pass)]++] = std::bit_cast<To>(item);
  };
  deal(words, out, 0);
  deal(out, words, 1);
  deal(words, out, 2);
}

}  // namespace pql
