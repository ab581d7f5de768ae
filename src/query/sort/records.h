#pragma once

#include "query/sort/digests.h"
#include "table/io/packing.h"

namespace pql {

/// A view of a key and its payload, which lie after their sizes.
class Record {
 public:
  struct Sizes {
    std::uint32_t key = 0;
    std::uint32_t stem = 0;
    std::uint32_t payload = 0;
  };

  explicit Record(const char* start) : start_(start), sizes_(load_unaligned<Sizes>(start)) {}

  std::string_view key() const { return {start_ + sizeof(Sizes), sizes_.key}; }
  /// The start of the key. Records that share it are never parted.
  std::string_view stem() const { return {start_ + sizeof(Sizes), sizes_.stem}; }
  std::string_view payload() const { return {start_ + sizeof(Sizes) + sizes_.key, sizes_.payload}; }
  std::string_view bytes() const { return {start_, sizeof(Sizes) + sizes_.key + sizes_.payload}; }

 private:
  const char* start_;
  Sizes sizes_;
};

/// As `a < b`, but the first 8 bytes, which mostly settle it, need no call.
inline bool is_key_before(std::string_view a, std::string_view b) {
  if (a.size() < 8 || b.size() < 8) return a < b;
  const auto [first, second] =
      std::pair(load_big_endian<std::uint64_t>(a.data()), load_big_endian<std::uint64_t>(b.data()));
  return first != second ? first < second : a < b;
}

/// Records in memory, which can be put in the order of their keys.
class Records {
 public:
  /// The key and the payload must lie in buffers, since their padding is read.
  void add(std::string_view key, std::size_t stem_size, std::string_view payload);
  /// Records that stand one after another.
  void add_all(std::string_view records);
  void sort();
  /// Drops all but the first ones, and frees their room.
  void keep_first(std::size_t count);
  void clear() {
    bytes_.clear();
    entries_.clear();
  }

  std::size_t size() const { return entries_.size(); }
  Record operator[](std::size_t i) const {
    // After a sort the records are read in no order of their places. Most lie across two cache lines.
    const char* const later = bytes_.data() + entries_[std::min(i + 12, size() - 1)].offset;
    __builtin_prefetch(later);
    __builtin_prefetch(later + 64);
    return Record(bytes_.data() + entries_[i].offset);
  }
  std::size_t byte_count() const { return bytes_.size(); }
  /// What they take in memory, with the room to sort them.
  std::size_t memory() const { return bytes_.size() + 2 * (sizeof(Entry) + sizeof(Digested)) * size(); }

 private:
  struct Entry {
    __uint128_t whole_head() const { return __uint128_t{head[0]} << 64 | head[1]; }

    /// 16 bytes of the key, which settle most comparisons.
    std::uint64_t head[2];
    std::size_t offset;
  };

  static void load_head(Entry& entry, std::string_view key, std::size_t depth);
  void sort_part(std::span<Entry> part, std::size_t depth);
  void deal(std::span<Entry> part, std::size_t word, std::size_t depth);
  /// By the 8 bytes that follow what the heads share.
  void sort_by_digest(std::span<Entry> part, int shared_bits, std::size_t depth);
  void sort_by_comparing(std::span<Entry> part) const;

  Bytes bytes_;
  Buffer<Entry> entries_;
  Buffer<Entry> spare_;
  Buffer<std::uint64_t> words_;
  Buffer<Digested> digested_;
};

}  // namespace pql
