#include "query/summary/grouper.h"

#include <array>

namespace pql {
namespace {

constexpr std::size_t longest_packed = 2 * sizeof(Word) - 1;
constexpr Word missing_mark = Word{0xFF} << 56;
constexpr Word scalar_mark = Word{0xFE} << 56;
constexpr Word long_text_mark = Word{0xFD} << 56;

/// By the length of a text, the bits that it has in its two words.
constexpr auto text_masks = [] {
  std::array<std::array<Word, 2>, longest_packed + 1> masks{};
  for (std::size_t size = 0; size < masks.size(); ++size) {
    for (std::size_t i = 0; i < size; ++i) masks[size][i / 8] |= Word{0xFF} << i % 8 * 8;
  }
  return masks;
}();

/// Up to 8 bytes, beyond which nothing may be read.
[[gnu::always_inline]] inline Word exact_bytes(const char* bytes, std::size_t count) {
  if (count >= 4)
    return load_unaligned<std::uint32_t>(bytes) | Word{load_unaligned<std::uint32_t>(bytes + count - 4)}
                                                      << 8 * (count - 4);
  Word word = 0;
  for (std::size_t i = 0; i < count; ++i) word |= Word{static_cast<unsigned char>(bytes[i])} << 8 * i;
  return word;
}

}  // namespace

bool Grouper::pack(std::span<const Vector> keys, std::span<const std::uint32_t> rows) {
  const std::size_t width = keys.size();
  Words* const words = words_.resize(rows.size() * width);
  std::uint64_t* const hashes = hashes_.resize(rows.size());
  std::fill_n(hashes, rows.size(), 0);
  bool has_long_text = false;
  for (std::size_t k = 0; k < width; ++k) {
    const auto words_of = [&, is_padded = keys[k].layout == Vector::Layout::spans](Datum value) -> Words {
      if (value.tag() != Tag::string)
        return {key_form(value).scalar_bits(), value.is_missing() ? missing_mark : scalar_mark};
      const char* const text = value.string().data();
      const std::size_t size = value.string().size();
      if (size > longest_packed) [[unlikely]] {
        has_long_text = true;
        return {hash_bytes(value.string()), long_text_mark};
      }
      if (is_padded) {
        return {load_unaligned<Word>(text) & text_masks[size][0],
                (load_unaligned<Word>(text + 8) & text_masks[size][1]) | size << 56};
      }
      if (size <= 8) return {exact_bytes(text, size), size << 56};
      return {load_unaligned<Word>(text), exact_bytes(text + 8, size - 8) | size << 56};
    };
    keys[k].visit([&](auto value_at) __attribute__((flatten)) {
      for (std::size_t i = 0; i < rows.size(); ++i) {
        const Words packed = words[i * width + k] = words_of(value_at(rows[i]));
        hashes[i] = mix(hashes[i] ^ packed.head, packed.tail);
      }
    });
  }
  return has_long_text;
}

bool Grouper::has_key(std::string_view key, std::span<const Vector> keys, std::uint32_t row) {
  key_.clear();
  for (const Vector& values : keys) pack_key_value(key_, values.at(row));
  return key_.view() == key;
}

std::span<const std::uint32_t> Grouper::find(Groups& groups, std::span<const Vector> keys,
                                             std::span<const Vector> labels, std::span<const std::uint32_t> rows) {
  std::uint32_t* const found = found_.resize(rows.size());
  if (keys.empty()) {
    std::fill_n(found, rows.size(), groups.find_or_add({}, hash_bytes({})));
    return {found, rows.size()};
  }
  if (groups.size() == 0) {
    slots_.clear();
    group_words_.clear();
  }
  // So few rows at a time that their words stay in the nearest cache.
  constexpr std::size_t step = 128;
  for (std::size_t first = 0; first < rows.size(); first += step) {
    const std::span<const std::uint32_t> some = rows.subspan(first, std::min(step, rows.size() - first));
    const bool has_long_text = pack(keys, some);
    const std::size_t width = keys.size();
    const std::size_t known = groups.size();
    // The likely groups are found in a pass of their own, so that many are on their way from memory at once.
    for (std::size_t i = 0; i < some.size(); ++i) {
      found[first + i] = slots_.find(hashes_[i], [](std::uint32_t /*group*/) { return true; });
    }
    for (std::size_t i = 0; i < some.size(); ++i) {
      const Words* const mine = words_.data() + i * width;
      const auto is_mine = [&](std::uint32_t group) {
        const Words* const theirs = group_words_.data() + group * width;
        for (std::size_t k = 0; k < width; ++k) {
          if (mine[k].head != theirs[k].head || mine[k].tail != theirs[k].tail) return false;
        }
        return !has_long_text || has_key(groups.key(group), keys, some[i]);
      };
      std::uint32_t& group = found[first + i];
      if (group < known && is_mine(group)) continue;
      const auto next = static_cast<std::uint32_t>(groups.size());
      group = slots_.find_or_add(hashes_[i], next, is_mine);
      if (group < next) continue;
      for (std::size_t k = 0; k < width; ++k) group_words_.push_back(mine[k]);
      groups.add_row(keys, labels, some[i]);
    }
  }
  return {found, rows.size()};
}

}  // namespace pql
