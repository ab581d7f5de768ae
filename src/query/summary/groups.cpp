#include "query/summary/groups.h"

#include <cmath>
#include <cstring>

#include "core/text.h"
#include "table/packing.h"

namespace pql {
namespace {

template <class T>
char* put(char* out, T value) {
  std::memcpy(out, &value, sizeof value);
  return out + sizeof value;
}

/// A run of digits becomes a 0, its length and its significant digits, so that bytes order it by value.
void append_natural_order(Bytes& out, std::string_view text) {
  for (std::size_t i = 0; i < text.size();) {
    if (!is_digit(text[i])) {
      if (text[i] == '\0' || text[i] == '\1') out.push_back('\1');  // 0 is kept for the end
      out.push_back(text[i++]);
      continue;
    }
    while (i < text.size() && text[i] == '0') ++i;
    const std::size_t start = i;
    while (i < text.size() && is_digit(text[i])) ++i;
    out.push_back('0');
    for (std::size_t left = i - start; left >= 255; left -= 255) out.push_back('\xFF');
    out.push_back(static_cast<char>((i - start) % 255));
    out.append(text.substr(start, i - start));
  }
  out.push_back('\0');
}

/// Bytes that sort as the key should.
void append_sort_key(Bytes& out, std::string_view key) {
  while (!key.empty()) {
    const Datum value = unpack_key_value(key);
    out.push_back(value.is_missing() ? '\1' : '\0');
    if (value.tag() == Tag::string) {
      append_natural_order(out, value.string());
      out.append(value.string());  // tells 07 from 7
      out.push_back('\0');
    } else if (!value.is_missing()) {
      const auto bits =
          std::bit_cast<std::uint64_t>(value.tag() == Tag::number ? value.number() : value.integer_or_boolean());
      out.extend_to(put(out.room_for(8), __builtin_bswap64(bits >> 63 != 0 ? ~bits : bits | std::uint64_t{1} << 63)));
    }
  }
}

}  // namespace

void pack_key_value(Bytes& key, Datum value) {
  char* out =
      put(key.room_for(16 + (value.tag() == Tag::string ? value.string().size() : 0)), static_cast<char>(value.tag()));
  if (value.tag() == Tag::string) {
    out = std::ranges::copy(value.string(), put(out, static_cast<std::uint32_t>(value.string().size()))).out;
  } else if (value.tag() == Tag::number) {
    // All NaNs make one group, and so do the two zeros.
    out = put(out, std::isnan(value.number()) ? double{NAN} : value.number() + 0.0);
  } else if (!value.is_missing()) {
    out = put(out, value.integer_or_boolean());
  }
  key.extend_to(out);
}

Datum unpack_key_value(std::string_view& key) {
  switch (static_cast<Tag>(take<char>(key))) {
    case Tag::boolean: return Datum(take<std::int32_t>(key) != 0);
    case Tag::integer: return Datum(take<std::int32_t>(key));
    case Tag::number: return Datum(take<double>(key));
    case Tag::string: return Datum(take_text(key));
    default: return {};
  }
}

void Groups::add(std::string_view key) {
  if (size() == HashSlots::absent - 1)
    throw Error(ErrorKind::limit, "the summary passes the limit of 4 billion groups");
  bytes_.append(key);
  ends_.push_back(bytes_.size());
  key_sizes_.push_back(static_cast<std::uint32_t>(key.size()));
}

void Groups::add_label(Datum text) {
  pack_key_value(bytes_, text);
  ends_[size() - 1] = bytes_.size();
}

void Groups::resize_aggregates() {
  for (const auto& aggregate : aggregates_) aggregate->resize(size());
}

std::vector<std::uint32_t> Groups::merge(const Groups& later) {
  std::vector<std::uint64_t> hashes(later.size());
  for (std::size_t i = 0; i < later.size(); ++i) hashes[i] = hash_bytes(later.key(i));
  std::vector<std::uint32_t> targets(later.size());
  for (std::size_t i = 0; i < later.size(); ++i) {
    slots_.prefetch(hashes[std::min(i + 16, later.size() - 1)]);
    const std::size_t known = size();
    targets[i] = find_or_add(later.key(i), hashes[i]);
    if (targets[i] < known) continue;
    bytes_.append(later.labels(i));
    ends_[size() - 1] = bytes_.size();
  }
  resize_aggregates();
  for (std::size_t i = 0; i < aggregates_.size(); ++i) aggregates_[i]->merge(*later.aggregates_[i], targets);
  return targets;
}

void Groups::clear() {
  slots_.clear();
  bytes_.clear();
  ends_.clear();
  key_sizes_.clear();
  resize_aggregates();
}

std::vector<std::uint32_t> Groups::finish_and_sort() {
  slots_ = {};
  // Most comparisons are settled by the first bytes, which are kept at hand.
  struct Entry {
    std::uint64_t head;
    std::uint32_t next;
    std::uint32_t group;
  };
  constexpr std::size_t head_bytes = 12;
  Bytes keys;
  std::vector<std::size_t> starts{0};
  starts.reserve(size() + 1);
  std::vector<Entry> entries(size());
  for (std::uint32_t group = 0; group < size(); ++group) {
    append_sort_key(keys, key(group));
    std::memset(keys.room_for(16), 0, 16);
    const char* start = keys.data() + starts.back();
    entries[group] = {__builtin_bswap64(load_unaligned<std::uint64_t>(start)),
                      __builtin_bswap32(load_unaligned<std::uint32_t>(start + 8)), group};
    // Sort keys differ before either ends, so one that fits its entry is never needed whole.
    if (keys.size() - starts.back() < head_bytes) keys.resize(starts.back());
    starts.push_back(keys.size());
  }
  const auto whole = [&](std::uint32_t group) {
    return keys.view().substr(starts[group], starts[group + 1] - starts[group]);
  };
  std::ranges::sort(entries, [&](const Entry& a, const Entry& b) {
    if (a.head != b.head) return a.head < b.head;
    return a.next != b.next ? a.next < b.next : whole(a.group) < whole(b.group);
  });
  std::vector<std::uint32_t> order(size());
  std::ranges::transform(entries, order.begin(), &Entry::group);
  return order;
}

}  // namespace pql
