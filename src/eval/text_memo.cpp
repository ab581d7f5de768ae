#include "eval/text_memo.h"

namespace pql {
namespace {

constexpr int slot_bits = 12;
constexpr std::size_t slot_count = std::size_t{1} << slot_bits;
constexpr std::size_t most_kept = 2000;
constexpr std::size_t longest_text = 64;

}  // namespace

std::optional<std::size_t> TextMemo::lone_number(const Node& call) {
  if (call.kind != Node::Kind::call || call.type != Type::string()) return {};
  if (call.operation.varies || call.operation.takes_missing) return {};
  const auto changes = [](const Node* argument) { return argument->kind != Node::Kind::constant; };
  if (call.arguments.size() < 2 || std::ranges::count_if(call.arguments, changes) != 1) return {};
  const auto found = std::ranges::find_if(call.arguments, changes);
  if (!(*found)->type.is_numeric()) return {};
  return static_cast<std::size_t>(found - call.arguments.begin());
}

std::size_t TextMemo::slot_of(const Entry* entries, const Node& call, std::uint64_t bits) {
  std::size_t slot = (bits ^ reinterpret_cast<std::uintptr_t>(&call)) * 0x9E3779B97F4A7C15 >> (64 - slot_bits);
  const auto is_it = [&](const Entry& entry) { return entry.bits == bits && entry.call == &call; };
  while (!is_it(entries[slot]) && entries[slot].call != nullptr) [[unlikely]] slot = (slot + 1) % slot_count;
  return slot;
}

TextMemo::Recalled TextMemo::recall(const Node& call, const Vector& numbers, Selection rows, Arena& scratch) const {
  const std::span<Word> unknown = make_bitmap(scratch, rows.size(), [](std::size_t) { return Word{0}; });
  const std::span<std::uint32_t> bounds = scratch.allocate<std::uint32_t>(2 * rows.size() * word_rows);
  std::ranges::fill(bounds, 0);
  std::uint32_t* const begins = bounds.data();
  std::uint32_t* const ends = begins + bounds.size() / 2;
  const Spans texts{texts_.data(), begins, ends};
  if (entries_.empty() || numbers.layout == Vector::Layout::constant) return {texts, rows};
  // Inlined among so much else, the loop would keep its values in memory.
  const auto recall_all = [&, entries = entries_.data() ](const auto* values) __attribute__((noinline, flatten)) {
    const auto recall_row = [=, &call](std::size_t row) {
      const Entry& entry = entries[slot_of(entries, call, Datum(values[row]).scalar_bits())];
      if (entry.call != &call) [[unlikely]]
        return set_bit(unknown.data(), row, true);
      ends[row] = entry.end;
      begins[row] = entry.begin;
    };
    const auto whole_words =
        static_cast<std::size_t>(std::ranges::find_if(rows, [](Word word) { return word != ~Word{0}; }) - rows.begin());
    const std::size_t dense = whole_words * word_rows;
    for (std::size_t row = 0; row < dense; ++row) recall_row(row);
    for_each_row(rows.subspan(whole_words), [&](std::size_t row) { recall_row(dense + row); });
  };
  if (numbers.layout == Vector::Layout::integers) {
    recall_all(numbers.as<std::int32_t>());
  } else {
    recall_all(numbers.as<double>());
  }
  return {texts, unknown};
}

void TextMemo::keep(const Node& call, const Vector& numbers, Selection rows, const Vector& texts) {
  if (kept_ == most_kept) return;
  entries_.resize(slot_count);
  texts_.room_for(most_kept * longest_text - texts_.size());
  for_each_row(rows, [&](std::size_t row) {
    const Datum text = texts.at(row);
    if (kept_ == most_kept || text.is_missing() || text.string().size() > longest_text) return;
    const std::uint64_t bits = numbers.at(row).scalar_bits();
    Entry& entry = entries_[slot_of(entries_.data(), call, bits)];
    if (entry.call != nullptr) return;
    const auto begin = static_cast<std::uint32_t>(texts_.size());
    texts_.append(text.string());
    entry = {&call, bits, begin, static_cast<std::uint32_t>(texts_.size())};
    ++kept_;
  });
}

}  // namespace pql
