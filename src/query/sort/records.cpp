// A radix sort from the most significant end. Each step deals the entries into buckets that span just the range of
// their heads, so bytes that all the keys share cost nothing. Text would leave most buckets empty, and goes by digests
// instead. When the heads are all equal, the next 16 bytes of the keys are loaded. Small parts are sorted by comparing.
#include "query/sort/records.h"

#include <vector>

#include "core/vector.h"

namespace pql {

void Records::add(std::string_view key, std::size_t stem_size, std::string_view payload) {
  entries_.push_back({{}, bytes_.size()});
  load_head(entries_[size() - 1], key, 0);
  for (const std::size_t size : {key.size(), stem_size, payload.size()}) put(bytes_, static_cast<std::uint32_t>(size));
  bytes_.append_short(key);
  bytes_.append_short(payload);
  fetch_ahead(bytes_.data() + bytes_.size());
}

void Records::add_all(std::string_view records) {
  std::size_t offset = bytes_.size();
  bytes_.append(records);
  while (offset < bytes_.size()) {
    const Record record(bytes_.data() + offset);
    entries_.push_back({{}, offset});
    load_head(entries_[size() - 1], record.key(), 0);
    offset += record.bytes().size();
  }
}

void Records::load_head(Entry& entry, std::string_view key, std::size_t depth) {
  for (std::uint64_t& word : entry.head) {
    const std::size_t left = key.size() - std::min(depth, key.size());
    const std::uint64_t mask = left >= 8 ? ~std::uint64_t{0} : ~(~std::uint64_t{0} >> 8 * left);
    word = load_big_endian<std::uint64_t>(key.data() + key.size() - left) & mask;
    depth += 8;
  }
}

void Records::sort() {
  const auto make_room = [&](auto& buffer) {
    buffer.clear();
    buffer.resize(size());
  };
  make_room(spare_);
  make_room(words_);
  make_room(digested_);
  sort_part({entries_.data(), size()}, 0);
}

void Records::sort_by_comparing(std::span<Entry> part) const {
  std::ranges::sort(part, [&](const Entry& a, const Entry& b) {
    if (a.head[0] != b.head[0]) return a.head[0] < b.head[0];
    if (a.head[1] != b.head[1]) return a.head[1] < b.head[1];
    return Record(bytes_.data() + a.offset).key() < Record(bytes_.data() + b.offset).key();
  });
}

void Records::sort_part(std::span<Entry> part, std::size_t depth) {
  constexpr std::size_t fewest_dealt = 24;
  constexpr std::size_t fewest_digested = 256;
  constexpr std::size_t deepest = 256;
  // Rows with equal values arrive in the order of their positions.
  if (std::ranges::adjacent_find(part, std::greater_equal(), &Entry::whole_head) == part.end()) return;
  if (part.size() < fewest_dealt || depth > deepest) return sort_by_comparing(part);
  __uint128_t differing = 0;
  for (const Entry& entry : part) differing |= entry.whole_head() ^ part[0].whole_head();
  if (differing == 0) {
    depth += sizeof Entry::head;
    for (Entry& entry : part) load_head(entry, Record(bytes_.data() + entry.offset).key(), depth);
    return sort_part(part, depth);
  }
  int shared_bits = 0;
  const auto next_differences = [&] { return static_cast<std::uint64_t>((differing << shared_bits) >> 64); };
  while (next_differences() >> 56 == 0) shared_bits += 8;
  // The top bit of a byte is the same in all ASCII, and seldom in five bytes of a number. Only the speed depends on
  // this.
  constexpr std::uint64_t five_top_bits = 0x80'80'80'80'80'00'00'00;
  const bool is_like_text = (next_differences() & five_top_bits) == 0;
  if (is_like_text && part.size() >= fewest_digested && part.size() <= UINT32_MAX)
    return sort_by_digest(part, shared_bits, depth);
  deal(part, differing >> 64 != 0 ? 0 : 1, depth);
}

void Records::deal(std::span<Entry> part, std::size_t word, std::size_t depth) {
  std::uint64_t least = UINT64_MAX;
  std::uint64_t greatest = 0;
  for (const Entry& entry : part) {
    least = std::min(least, entry.head[word]);
    greatest = std::max(greatest, entry.head[word]);
  }
  const auto bits = [](std::uint64_t value) { return static_cast<int>(std::bit_width(value)); };
  const int shift = std::max(bits(greatest - least) - std::min(bits(part.size()), 11), 0);
  const auto bucket_of = [&](const Entry& entry) { return (entry.head[word] - least) >> shift; };
  std::vector<std::size_t> ends(((greatest - least) >> shift) + 2);
  for (const Entry& entry : part) ++ends[bucket_of(entry) + 1];
  for (std::size_t i = 1; i < ends.size(); ++i) ends[i] += ends[i - 1];
  for (const Entry& entry : part) spare_[ends[bucket_of(entry)]++] = entry;
  std::copy_n(spare_.data(), part.size(), part.data());
  std::size_t start = 0;
  for (const std::size_t end : ends) {
    if (end - start > 1) sort_part(part.subspan(start, end - start), depth);
    start = end;
  }
}

void Records::sort_by_digest(std::span<Entry> part, int shared_bits, std::size_t depth) {
  for (std::size_t i = 0; i < part.size(); ++i)
    words_[i] = static_cast<std::uint64_t>((part[i].whole_head() << shared_bits) >> 64);
  // Each part has its own stretch of these, which lasts while its ties are sorted.
  const std::span<Digested> order(&digested_[static_cast<std::size_t>(part.data() - entries_.data())], part.size());
  order_by_digests({words_.data(), part.size()}, order);
  for (std::size_t i = 0; i < part.size(); ++i) spare_[i] = part[order[i].position];
  std::copy_n(spare_.data(), part.size(), part.data());
  for (std::size_t start = 0, end = 0; start < part.size(); start = end) {
    while (end < part.size() && order[end].digest == order[start].digest) ++end;
    assert(end - start < part.size());
    if (end - start > 1) sort_part(part.subspan(start, end - start), depth);
  }
}

void Records::keep_first(std::size_t count) {
  Records kept;
  for (std::size_t i = 0; i < std::min(count, size()); ++i) kept.add_all((*this)[i].bytes());
  *this = std::move(kept);
}

}  // namespace pql
