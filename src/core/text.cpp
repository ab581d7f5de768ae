#include "core/text.h"

#include <fmt/format.h>

#include <numeric>

#include "core/unicode.h"

namespace pql {

std::string_view without_spaces(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    text = trimmed(text);
    for (const std::string_view space : {"\u00A0", "\u202F"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

bool is_missing_text(std::string_view text) {
  constexpr std::string_view null_words[] = {"NA", "N/A", "#N/A", "NULL", "<Null>"};
  return text.empty() || std::ranges::any_of(null_words, [&](std::string_view word) { return same_word(word, text); });
}

std::vector<std::string_view> split_at(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  pieces.push_back(text);
  return pieces;
}

bool matches_pattern(std::string_view text, std::string_view pattern) {
  const std::vector<std::string_view> pieces = split_at(pattern, '*');
  if (pieces.size() == 1) return text == pattern;
  if (!text.starts_with(pieces[0])) return false;
  text.remove_prefix(pieces[0].size());
  for (const std::string_view piece : std::span(pieces).subspan(1, pieces.size() - 2)) {
    const std::size_t at = text.find(piece);
    if (at == std::string_view::npos) return false;
    text.remove_prefix(at + piece.size());
  }
  return text.ends_with(pieces.back());
}

std::string joined(std::span<const std::string> items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) text.append(i == 0 ? "" : separator).append(items[i]);
  return text;
}

std::string listed(std::span<const std::string> items, std::string_view conjunction) {
  if (items.size() < 2) return joined(items, "");
  return fmt::format("{} {} {}", joined(items.first(items.size() - 1), ", "), conjunction, items.back());
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string size_text(std::size_t bytes) {
  return bytes % (1 << 20) == 0 ? fmt::format("{} MiB", bytes >> 20) : counted(bytes, "byte");
}

std::size_t spelling_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> above(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  const auto same = [&](std::size_t i, std::size_t j) { return ascii_lower(a[i - 1]) == ascii_lower(b[j - 1]); };
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) row[j] = std::min(row[j], before[j - 2] + 1);
    }
  }
  return row.back();
}

std::vector<std::string> nearest_names(std::string_view typed, std::span<const std::string> names) {
  constexpr std::size_t longest = 100;  // the distance takes quadratic time
  if (typed.size() > longest) return {};
  const std::size_t dashes = typed.starts_with("--") ? 2 : 0;
  const std::size_t tolerance = std::clamp<std::size_t>((typed.size() - dashes) / 3, 1, 3);
  const std::string folded = fold_case(trimmed(typed));
  std::vector<std::pair<std::size_t, const std::string*>> ranked;
  for (const std::string& name : names) {
    if (name.empty() || name.size() > longest) continue;
    const std::string other = fold_case(trimmed(name));
    const std::size_t distance = spelling_distance(folded, other);
    // dBase cuts names at ten bytes, and people leave out prefixes and suffixes.
    const bool overlaps = (folded.size() >= 3 && other.find(folded) != std::string::npos) ||
                          (other.size() >= 4 && folded.starts_with(other));
    if ((distance <= tolerance && distance < folded.size()) || overlaps) ranked.emplace_back(distance, &name);
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
  std::vector<std::string> nearest;
  for (const auto& [distance, name] : ranked) {
    const std::size_t best = ranked.front().first;
    if (nearest.size() == 3 || (best <= tolerance && distance > tolerance) || (best == 0 && distance > 0)) break;
    if (!contains(nearest, *name)) nearest.push_back(*name);
  }
  return nearest;
}

const std::string* clearly_meant(std::string_view typed, std::span<const std::string> names) {
  const std::vector<std::string> nearest = nearest_names(typed, names);
  if (nearest.size() != 1) return nullptr;
  const auto digits_of = [](std::string text) {
    std::erase_if(text, [](char c) { return !is_digit(c); });
    return text;
  };
  // HT1 is no misspelling of HT2, nor SB of SW, nor HEIGHT_M of HEIGHT_CM.
  const std::string wanted = fold_case(trimmed(typed));
  const std::string found = fold_case(trimmed(nearest[0]));
  const auto differs_at = static_cast<std::size_t>(std::ranges::mismatch(wanted, found).in1 - wanted.begin());
  const auto word_length = [&](const std::string& name) {
    constexpr std::string_view separators = "_. ";
    const std::size_t start = std::string_view(name).substr(0, differs_at).find_last_of(separators) + 1;
    return std::min(name.find_first_of(separators, differs_at), name.size()) - start;
  };
  const bool is_slip = std::max(word_length(wanted), word_length(found)) >= 5 &&
                       digits_of(wanted) == digits_of(found) &&
                       (wanted.size() != found.size() || std::ranges::is_permutation(wanted, found));
  const bool is_clear = wanted == found || (is_slip && spelling_distance(wanted, found) == 1);
  return is_clear ? &*std::ranges::find(names, nearest[0]) : nullptr;
}

std::string suggest_names(std::string_view typed, std::span<const std::string> names, std::string_view plural_noun) {
  const std::vector<std::string> nearest = nearest_names(typed, names);
  if (!nearest.empty()) return fmt::format("did you mean {}?", listed(nearest, "or"));
  if (names.empty()) return {};
  constexpr std::size_t most = 12;
  std::vector<std::string> shown;
  for (const std::string& name : names.first(std::min(names.size(), most))) shown.push_back(abbreviated(name));
  if (names.size() > most) shown.push_back(fmt::format("{} more", names.size() - most));
  return fmt::format("the {} are {}", plural_noun, listed(shown, "and"));
}

}  // namespace pql
