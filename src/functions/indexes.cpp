#include "functions/indexes.h"

#include <algorithm>
#include <cmath>

namespace pql {
namespace {

bool is_nan(Datum value) { return value.tag() == Tag::number && std::isnan(value.number()); }

bool is_below(Datum a, Datum b) { return a.tag() == Tag::number ? a.number() < b.number() : sorts_before(a, b); }

}  // namespace

KeyIndex::KeyIndex(List keys) : keys_(keys) {
  for (std::uint32_t i = 0; i < keys.size(); ++i) {
    if (!equal(keys[i], keys[i])) continue;  // missing or NaN
    slots_.find_or_add(hash(keys[i]), i, [&](std::uint32_t other) { return equal(keys[other], keys[i]); });
  }
}

std::int32_t KeyIndex::find(Datum key) const {
  if (key.tag() == Tag::string) {  // the common case, with everything inlined
    const std::string_view text = key.string();
    return static_cast<std::int32_t>(
        slots_.find(hash_bytes(text), [&](std::uint32_t i) { return keys_[i].string() == text; }));
  }
  return static_cast<std::int32_t>(slots_.find(hash(key), [&](std::uint32_t i) { return equal(keys_[i], key); }));
}

RangeIndex::RangeIndex(List breaks) {
  for (std::size_t i = 0; i < breaks.size(); ++i) {
    if (breaks[i].is_missing() || is_nan(breaks[i])) continue;
    while (!steps_.empty() && !is_below(steps_.back().first, breaks[i])) steps_.pop_back();
    steps_.emplace_back(breaks[i], static_cast<std::int32_t>(i));
  }
}

std::int32_t RangeIndex::find(Datum value) const {
  if (is_nan(value)) return -1;
  const auto above =
      std::ranges::partition_point(steps_, [&](const auto& step) { return !is_below(value, step.first); });
  return above == steps_.begin() ? 0 : std::prev(above)->second;
}

void match_key_type(Builder& build, const Node*& key, const Node*& keys) {
  if (Builder::converts(*key, keys->type.element())) {
    key = build.convert(key, keys->type.element());
  } else if (Builder::converts(*keys, Type::list(key->type))) {
    keys = build.convert(keys, Type::list(key->type));
  } else {
    throw Mismatch{};
  }
}

Prepared index_of_keys(const Node& keys) {
  if (!keys.is_constant() || keys.value.is_missing()) return {};
  return {std::make_shared<const KeyIndex>(keys.value.list())};
}

std::int32_t find_key(const Call& call) {
  const Datum key = call.arguments[0];
  if (!call.node.prepared.empty()) return call.state<KeyIndex>().find(key);
  const List keys = call.arguments[1].list();
  const auto found = std::ranges::find_if(keys, [&](Datum other) { return equal(other, key); });
  return found == keys.end() ? -1 : static_cast<std::int32_t>(found - keys.begin());
}

}  // namespace pql
