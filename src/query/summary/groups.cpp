#include "query/summary/groups.h"

#include <cstring>

namespace pql {
namespace {

template <class T>
char* put(char* out, T value) {
  std::memcpy(out, &value, sizeof value);
  return out + sizeof value;
}

}  // namespace

void pack_key_value(Bytes& key, Datum value) {
  char* out =
      put(key.room_for(16 + (value.tag() == Tag::string ? value.string().size() : 0)), static_cast<char>(value.tag()));
  if (value.tag() == Tag::string) {
    out = std::ranges::copy(value.string(), put(out, static_cast<std::uint32_t>(value.string().size()))).out;
  } else if (value.tag() == Tag::number) {
    out = put(out, key_form(value).number());
  } else if (!value.is_missing()) {
    out = put(out, value.integer_or_boolean());
  }
  key.extend_to(out);
}

void Groups::add(std::string_view key) {
  bytes_.append(key);
  end_key();
}

void Groups::end_key() {
  if (size() == HashSlots::absent - 1)
    throw Error(ErrorKind::limit, "the summary passes the limit of 4 billion groups");
  key_sizes_.push_back(static_cast<std::uint32_t>(bytes_.size() - start(size())));
  ends_.push_back(bytes_.size());
}

void Groups::add_row(std::span<const Vector> keys, std::span<const Vector> labels, std::size_t row) {
  for (const Vector& key : keys) pack_key_value(bytes_, key.at(row));
  end_key();
  for (const Vector& label : labels) pack_key_value(bytes_, label.at(row));
  ends_[size() - 1] = bytes_.size();
}

void Groups::resize_aggregates() {
  for (const auto& aggregate : aggregates_) aggregate->resize(size());
}

void Groups::merge(const Groups& later, std::vector<std::uint32_t>& targets) {
  const std::size_t first = targets.size();
  std::vector<std::uint64_t> hashes(later.size());
  for (std::size_t i = first; i < later.size(); ++i) hashes[i] = hash_bytes(later.key(i));
  targets.resize(later.size());
  for (std::size_t i = first; i < later.size(); ++i) {
    slots_.prefetch(hashes[std::min(i + 16, later.size() - 1)]);
    const std::size_t known = size();
    targets[i] = find_or_add(later.key(i), hashes[i]);
    if (targets[i] < known) continue;
    bytes_.append_short(later.labels(i));
    ends_[size() - 1] = bytes_.size();
  }
  resize_aggregates();
  for (std::size_t i = 0; i < aggregates_.size(); ++i) aggregates_[i]->merge(*later.aggregates_[i], targets);
}

void Groups::clear_aggregates() {
  for (const auto& aggregate : aggregates_) aggregate->resize(0);
  resize_aggregates();
}

void Groups::clear() {
  slots_.clear();
  bytes_.clear();
  ends_.clear();
  key_sizes_.clear();
  resize_aggregates();
}

std::size_t Groups::memory() const {
  constexpr std::size_t bytes_for_each = 44;  // its end, its size and up to four slots
  std::size_t bytes = bytes_.size() + size() * bytes_for_each;
  for (const auto& aggregate : aggregates_) bytes += aggregate->memory();
  return bytes;
}

}  // namespace pql
