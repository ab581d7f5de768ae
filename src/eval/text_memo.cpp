#include "eval/text_memo.h"

namespace pql {

std::optional<std::size_t> TextMemo::lone_number(const Node& call) {
  if (call.type != Type::string() || call.operation.varies || call.operation.takes_missing) return {};
  const auto changes = [](const Node* argument) { return argument->kind != Node::Kind::constant; };
  if (call.arguments.size() < 2 || std::ranges::count_if(call.arguments, changes) != 1) return {};
  const auto found = std::ranges::find_if(call.arguments, changes);
  if (!(*found)->type.is_numeric()) return {};
  return static_cast<std::size_t>(found - call.arguments.begin());
}

Selection TextMemo::recall(const Node& call, const Vector& numbers, Selection rows, const VectorBuffer& out,
                           Arena& scratch) const {
  const std::span<Word> unknown = make_bitmap(scratch, rows.size(), [](std::size_t) { return Word{0}; });
  Datum* const texts = out.as<Datum>();
  const Entry* const entries = entries_.data();
  numbers.visit([&](auto number_at) {
    for_each_row(rows, [&](std::size_t row) {
      const Key key{&call, number_at(row).scalar_bits()};
      const std::uint32_t found = slots_.find(key.hash(), [&](std::uint32_t i) { return entries[i].key == key; });
      if (found == HashSlots::absent) return set_bit(unknown.data(), row, true);
      texts[row] = entries[found].text;
    });
  });
  for (std::size_t i = 0; i < rows.size(); ++i) out.valid()[i] = rows[i] & ~unknown[i];
  return unknown;
}

void TextMemo::keep(const Node& call, const Vector& numbers, Selection rows, const Vector& texts) {
  constexpr std::size_t most_entries = 2000;
  constexpr std::size_t longest_text = 64;
  if (entries_.size() == most_entries) return;
  for_each_row(rows, [&](std::size_t row) {
    const Datum text = texts.at(row);
    if (entries_.size() == most_entries || text.is_missing() || text.string().size() > longest_text) return;
    const Key key{&call, numbers.at(row).scalar_bits()};
    const auto next = static_cast<std::uint32_t>(entries_.size());
    if (slots_.find_or_add(key.hash(), next, [&](std::uint32_t i) { return entries_[i].key == key; }) == next)
      entries_.push_back({key, copy_into(texts_, text)});
  });
}

}  // namespace pql
