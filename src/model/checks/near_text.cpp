#include "model/checks/near_text.h"

#include "core/text.h"
#include "core/unicode.h"

namespace pql {
namespace {

bool is_in_word(char c) { return is_ascii_letter(c) || !is_ascii(c); }

std::string letters_of(std::string_view text) {
  std::string folded = fold_case(without_spaces(text));
  std::erase_if(folded, is_blank);
  return folded;
}

std::string digits_of(std::string_view text) {
  std::string digits;
  std::ranges::copy_if(text, std::back_inserter(digits), is_digit);
  return digits;
}

/// It can be pronounced, and is in one case but for its first letter.
bool is_word(std::string_view letters) {
  const auto is_upper = [](char c) { return c != ascii_lower(c); };
  const auto is_lower = [&](char c) { return is_ascii_letter(c) && !is_upper(c); };
  const auto is_consonant = [](char c) { return is_ascii(c) && !is_one_of(ascii_lower(c), "aeiouy"); };
  if (letters.size() < 4 || letters.size() > 40) return false;
  if (std::ranges::any_of(letters.substr(1), is_upper) && std::ranges::any_of(letters, is_lower)) return false;
  std::size_t run = 0;
  return std::ranges::none_of(letters, [&](char c) { return (run = is_consonant(c) ? run + 1 : 0) > 3; });
}

bool is_misspelling(std::string_view typed, std::string_view meant) {
  const auto differs_at =
      static_cast<std::size_t>(std::ranges::mismatch(typed, meant, {}, ascii_lower, ascii_lower).in2 - meant.begin());
  std::size_t start = differs_at;
  std::size_t end = differs_at;
  while (start > 0 && is_in_word(meant[start - 1])) --start;
  while (end < meant.size() && is_in_word(meant[end])) ++end;
  const std::string_view rest = meant.substr(end);
  if (!is_word(meant.substr(start, end - start)) || typed.size() < start + rest.size() ||
      typed.size() > meant.size() + 2)
    return false;
  const std::string right = fold_case(meant.substr(start, end - start));
  const std::string wrong = fold_case(typed.substr(start, typed.size() - start - rest.size()));
  if (!same_word(typed.substr(typed.size() - rest.size()), rest) || !std::ranges::all_of(wrong, is_in_word))
    return false;
  // Another first letter makes another value, as in nforest. So do Roman numerals, and these two moisture regimes.
  const auto both_end = [&](std::string_view a, std::string_view b) {
    return (wrong.ends_with(a) && right.ends_with(b)) || (wrong.ends_with(b) && right.ends_with(a));
  };
  if (differs_at == start || both_end("i", "ii") || both_end("hygric", "hydric")) return false;
  const std::size_t distance = spelling_distance(wrong, right);
  // Other letters in the same places often make another value: north and south, zonea and zoneb.
  if (wrong.size() == right.size() && !std::ranges::is_permutation(wrong, right))
    return distance == 1 && right.size() >= (wrong.back() == right.back() ? 5 : 7);
  // So do two more letters at an end: managed and unmanaged.
  const bool has_affix = wrong.find(right) != std::string::npos || right.find(wrong) != std::string::npos;
  return distance == 1 || (distance == 2 && right.size() >= 6 && !has_affix);
}

}  // namespace

void NearTexts::add(std::string_view text) {
  by_letters_.emplace(letters_of(text), text);
  by_digits_.emplace(digits_of(text), text);
}

std::vector<std::string> NearTexts::near(std::string_view typed, Problems& problems) const {
  std::vector<std::string> found;
  for (auto [each, end] = by_letters_.equal_range(letters_of(typed)); each != end; ++each)
    found.emplace_back(each->second);
  if (!found.empty()) return found;
  for (auto [each, end] = by_digits_.equal_range(digits_of(typed)); each != end && problems.may_search(1); ++each) {
    if (is_misspelling(typed, each->second)) found.emplace_back(each->second);
  }
  return found;
}

}  // namespace pql
