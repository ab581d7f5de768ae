#include "query/summary/grouper.h"

namespace pql {
namespace {

constexpr std::size_t words_per_key = 2;
constexpr std::size_t longest_packed = words_per_key * sizeof(Word) - 1;
constexpr int recent_bits = 14;

Word low_bytes(const char* bytes, std::size_t count) {
  return load_unaligned<Word>(bytes) & ((Word{1} << count * 4 << count * 4) - 1);  // in two shifts, since 8 is allowed
}

/// The same for bytes beyond which nothing may be read.
Word exact_bytes(const char* bytes, std::size_t count) {
  if (count >= 4)
    return load_unaligned<std::uint32_t>(bytes) | Word{load_unaligned<std::uint32_t>(bytes + count - 4)}
                                                      << 8 * (count - 4);
  Word word = 0;
  for (std::size_t i = 0; i < count; ++i) word |= Word{static_cast<unsigned char>(bytes[i])} << 8 * i;
  return word;
}

// Equal words mean equal values. The top byte of the second word is a text's length, or else marks what has none.
void pack_words(const Vector& key, std::span<const std::uint32_t> rows, Word* words, std::size_t step,
                Word& long_texts) {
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
        put(++long_texts, 0, 0xFD);  // like no other row
      } else {
        const std::size_t head = std::min(text.size(), sizeof(Word));
        const std::size_t tail = text.size() - head;
        is_padded ? put(low_bytes(text.data(), head), low_bytes(text.data() + sizeof(Word), tail), text.size())
                  : put(exact_bytes(text.data(), head), exact_bytes(text.data() + head, tail), text.size());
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
  for (std::size_t k = 0; k < keys.size(); ++k) pack_words(keys[k], rows, words + k * words_per_key, step, long_texts_);
  recent_.resize(1 << recent_bits);
  group_words_.resize(groups.size() * step);
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    const Word* mine = words + i * step;
    Word hash = 0;
    for (std::size_t w = 0; w < step; w += words_per_key)
      hash = (hash + mine[w] + std::rotl(mine[w + 1], 23)) * 0x9E3779B97F4A7C15;
    std::uint32_t& recent = recent_[hash >> (64 - recent_bits)];
    const std::size_t known = groups.size();
    if (recent < known) {
      const Word* theirs = group_words_.data() + recent * step;
      Word difference = 0;
      for (std::size_t w = 0; w < step; w += words_per_key)
        difference |= (mine[w] ^ theirs[w]) | (mine[w + 1] ^ theirs[w + 1]);
      found[i] = recent;
      if (difference == 0) continue;
    }
    key_.clear();
    for (const Vector& key : keys) pack_key_value(key_, key.at(rows[i]));
    found[i] = recent = groups.find_or_add(key_.view(), hash_bytes(key_.view()));
    if (found[i] < known) continue;
    for (std::size_t w = 0; w < step; ++w) group_words_.push_back(mine[w]);
    for (const Vector& label : labels) groups.add_label(label.at(rows[i]));
  }
  return {found, rows.size()};
}

}  // namespace pql
