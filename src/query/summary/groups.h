#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include "core/buffer.h"
#include "core/hash.h"
#include "query/summary/aggregates.h"
#include "table/io/packing.h"

namespace pql {

/// All NaNs make one group, and so do the two zeros.
inline Datum key_form(Datum value) {
  if (value.tag() != Tag::number) return value;
  return Datum(std::isnan(value.number()) ? double{NAN} : value.number() + 0.0);
}

/// A key is its values packed one after another, so that equal keys are equal bytes.
void pack_key_value(Bytes& key, Datum value);
/// Takes the first value off `key`.
[[gnu::always_inline]] inline Datum unpack_key_value(std::string_view& key) {
  switch (static_cast<Tag>(take<char>(key))) {
    case Tag::boolean: return Datum(take<std::int32_t>(key) != 0);
    case Tag::integer: return Datum(take<std::int32_t>(key));
    case Tag::number: return Datum(take<double>(key));
    case Tag::string: return Datum(take_text(key));
    default: return {};
  }
}

/// The value at a position among those that are packed one after another.
inline Datum key_value_at(std::string_view packed, std::size_t position) {
  for (; position > 0; --position) unpack_key_value(packed);
  return unpack_key_value(packed);
}

/// The groups met so far, numbered from 0 in the order of meeting, with their running results.
class Groups {
 public:
  explicit Groups(std::vector<std::unique_ptr<Aggregate>> aggregates) : aggregates_(std::move(aggregates)) {}

  std::size_t size() const { return ends_.size(); }
  /// The group's number; `size()` as it was before, if the group is new.
  std::uint32_t find_or_add(std::string_view key, std::uint64_t hash) {
    const auto next = static_cast<std::uint32_t>(size());
    const std::uint32_t group =
        slots_.find_or_add(hash, next, [&](std::uint32_t other) { return this->key(other) == key; });
    if (group == next) add(key);
    return group;
  }
  /// `HashSlots::absent` when there is none.
  std::uint32_t find(std::string_view key, std::uint64_t hash) const {
    return slots_.find(hash, [&](std::uint32_t other) { return this->key(other) == key; });
  }
  /// The only group that is at all likely to have a key with this hash, or else `HashSlots::absent`.
  std::uint32_t guess(std::uint64_t hash) const {
    return slots_.find(hash, [](std::uint32_t /*other*/) { return true; });
  }
  void prefetch(std::uint64_t hash) const { slots_.prefetch(hash); }
  /// For a caller that finds the groups in its own way: `find` will not know this one. Its `labels` are the texts that
  /// the row had in key columns.
  void add_row(std::span<const Vector> keys, std::span<const Vector> labels, std::size_t row);

  std::string_view key(std::size_t group) const { return {bytes_.data() + start(group), key_sizes_[group]}; }
  std::string_view labels(std::size_t group) const {
    return bytes_.view().substr(0, ends_[group]).substr(start(group) + key_sizes_[group]);
  }
  const std::vector<std::unique_ptr<Aggregate>>& aggregates() const { return aggregates_; }
  /// After new groups have been added.
  void resize_aggregates();

  /// `targets` has the number here of the first groups of `later`, and gets those of the rest.
  void merge(const Groups& later, std::vector<std::uint32_t>& targets);
  /// The groups stay, as groups of nothing.
  void clear_aggregates();
  void clear();

  /// About what they take, with their aggregates.
  std::size_t memory() const;

 private:
  void add(std::string_view key);
  /// Makes a group of the bytes after the last one.
  void end_key();
  std::size_t start(std::size_t group) const { return group == 0 ? 0 : ends_[group - 1]; }

  HashSlots slots_;
  Bytes bytes_;
  Buffer<std::size_t> ends_;
  Buffer<std::uint32_t> key_sizes_;
  std::vector<std::unique_ptr<Aggregate>> aggregates_;
};

}  // namespace pql
