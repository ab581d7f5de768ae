#include "query/summary/grouper.h"

namespace pql {

std::span<const std::uint32_t> Grouper::find(Groups& groups, std::span<const Vector> keys,
                                             std::span<const Vector> labels, Selection selection,
                                             std::span<const std::uint32_t> rows) {
  if (rows.empty()) return {};
  const std::span<std::uint32_t> found(found_.resize(rows.size()), rows.size());
  if (keys.empty()) {
    std::ranges::fill(found, groups.find_or_add({}, hash_bytes({})));
    return found;
  }
  if (groups.size() == 0) {
    grid_.clear();
    slots_.clear();
    group_words_.clear();
  }
  const std::size_t count = rows.back() + 1;
  selection = selection.first(words_for(count));
  words_.pack(keys, selection, count);
  if (group_words_.size() != groups.size() * words_.width()) widen_groups(groups.size());
  if (!words_.has_long_text() &&
      grid_.find({group_words_.data(), group_words_.size()}, words_, selection, rows, found.data()))
    return found;
  words_.hash(selection);
  // 64 rows at a time, so that the groups of the first rows are soon among the likely ones.
  bool were_all_new = groups.size() == 0;
  for (std::size_t first = 0; first < rows.size(); first += word_rows) {
    const std::size_t known = groups.size();
    const std::span<const std::uint32_t> some = rows.subspan(first, std::min(word_rows, rows.size() - first));
    Word missed = ~Word{0} >> (word_rows - some.size());
    if (!were_all_new && !words_.has_long_text()) missed = try_likely_groups(some, known, &found[first]);
    for_each_row({&missed, 1}, [&](std::size_t i) { found[first + i] = find_or_add(groups, keys, labels, some[i]); });
    were_all_new = groups.size() - known == some.size();
  }
  return found;
}

std::uint32_t Grouper::find_or_add(Groups& groups, std::span<const Vector> keys, std::span<const Vector> labels,
                                   std::uint32_t row) {
  const auto next = static_cast<std::uint32_t>(groups.size());
  const std::uint32_t found = slots_.find_or_add(words_.hashes()[row], next, [&](std::uint32_t group) {
    return has_words(group, row) && (!words_.has_long_text() || has_key(groups.key(group), keys, row));
  });
  if (found < next) return found;
  for (std::size_t k = 0; k < words_.width(); ++k) group_words_.push_back(words_.words()[row + k * words_.stride()]);
  groups.add_row(keys, labels, row);
  return next;
}

/// The first tails have come, and the groups so far get tails of 0.
void Grouper::widen_groups(std::size_t groups) {
  const std::size_t heads = words_.width() / 2;
  Buffer<Word> wide;
  std::fill_n(wide.resize(2 * heads * groups), 2 * heads * groups, 0);
  for (std::size_t group = 0; group < groups; ++group)
    std::copy_n(&group_words_[group * heads], heads, &wide[2 * group * heads]);
  group_words_ = std::move(wide);
  grid_.clear();
}

// No branch depends on the data, so many rows are under way at once.
Word Grouper::try_likely_groups(std::span<const std::uint32_t> rows, std::size_t groups, std::uint32_t* found) const {
  const std::size_t width = words_.width();
  const auto last = static_cast<std::uint32_t>(groups - 1);
  for (std::size_t i = 0; i < rows.size(); ++i) found[i] = std::min(slots_.first_at(words_.hashes()[rows[i]]), last);
  Word missed = 0;
  for (std::size_t k = 0; k < width; ++k) {
    const Word* const theirs = group_words_.data() + k;
    const Word* const mine = words_.words() + k * words_.stride();
    Word differ = 0;
    for (std::size_t i = rows.size(); i-- > 0;)
      differ = 2 * differ + (theirs[found[i] * width] != mine[rows[i]] ? 1 : 0);
    missed |= differ;
  }
  return missed;
}

bool Grouper::has_words(std::uint32_t group, std::uint32_t row) const {
  for (std::size_t k = 0; k < words_.width(); ++k) {
    if (group_words_[group * words_.width() + k] != words_.words()[row + k * words_.stride()]) return false;
  }
  return true;
}

bool Grouper::has_key(std::string_view key, std::span<const Vector> keys, std::uint32_t row) {
  key_.clear();
  for (const Vector& values : keys) pack_key_value(key_, values.at(row));
  return key_.view() == key;
}

}  // namespace pql
