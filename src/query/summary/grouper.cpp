#include "query/summary/grouper.h"

#include <cstring>

namespace pql {
namespace {

constexpr std::size_t words_per_key = 2;
constexpr std::size_t longest_packed = words_per_key * sizeof(Word) - 1;
constexpr int recent_bits = 10;

Word low_bytes(const char* bytes, std::size_t count) {
  return load_unaligned<Word>(bytes) & ((Word{1} << count * 4 << count * 4) - 1);  // in two shifts, since 8 is allowed
}

// Equal words mean equal values. The top byte of the second word is a text's length, or else marks what has none.
void pack_words(const Vector& key, std::span<const std::uint32_t> rows, Word* words, std::size_t step) {
  const auto put = [&](Word first, Word second, std::size_t mark) {
    words[0] = first;
    words[1] = second | Word{mark} << 56;
    words += step;
  };
  const bool is_padded = key.layout == Vector::Layout::spans;
  key.visit([&](auto value_at) {
    for (const std::uint32_t row : rows) {
      const Datum value = value_at(row);
      if (value.tag() != Tag::string) {
        put(value.scalar_bits(), 0, value.is_missing() ? 0xFF : 0xFE);
      } else if (const std::string_view text = value.string(); text.size() > longest_packed) {
        put(row, 0, 0xFD);  // like no other row
      } else {
        char copy[words_per_key * sizeof(Word)] = {};
        if (!is_padded) std::ranges::copy(text, copy);
        const char* bytes = is_padded ? text.data() : copy;
        const std::size_t head = std::min(text.size(), sizeof(Word));
        put(low_bytes(bytes, head), low_bytes(bytes + sizeof(Word), text.size() - head), text.size());
      }
    }
  });
}

}  // namespace

std::span<const std::uint32_t> Grouper::find(Groups& groups, std::span<const Vector> keys,
                                             std::span<const Vector> labels, std::span<const std::uint32_t> rows) {
  std::uint32_t* found = found_.resize(rows.size());
  if (keys.empty()) {
    std::fill_n(found, rows.size(), groups.find_or_add({}, hash_bytes({})));
    return {found, rows.size()};
  }
  const std::size_t step = keys.size() * words_per_key;
  Word* words = words_.resize(rows.size() * step);
  for (std::size_t k = 0; k < keys.size(); ++k) pack_words(keys[k], rows, words + k * words_per_key, step);
  std::uint32_t recent[1 << recent_bits] = {};
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    const Word* mine = words + i * step;
    Word hash = 0;
    for (std::size_t w = 0; w < step; w += words_per_key)
      hash = (hash + mine[w] + std::rotl(mine[w + 1], 23)) * 0x9E3779B97F4A7C15;
    std::uint32_t& earlier = recent[hash >> (64 - recent_bits)];
    const Word* theirs = words + earlier * step;
    Word difference = i == 0 ? 1 : 0;
    for (std::size_t w = 0; w < step; w += words_per_key)
      difference |= (mine[w] ^ theirs[w]) | (mine[w + 1] ^ theirs[w + 1]);
    if (difference == 0) {
      found[i] = found[earlier];
      continue;
    }
    earlier = i;
    key_.clear();
    for (const Vector& key : keys) pack_key_value(key_, key.at(rows[i]));
    const std::size_t known = groups.size();
    found[i] = groups.find_or_add(key_.view(), hash_bytes(key_.view()));
    if (found[i] < known) continue;
    for (const Vector& label : labels) groups.add_label(label.at(rows[i]));
  }
  return {found, rows.size()};
}

}  // namespace pql
