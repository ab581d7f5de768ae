#include "cli/completion.h"

#include <vector>

#include "cli/words.h"
#include "pql/text.h"

namespace pql::cli {
namespace {

bool is_name_byte(char c) { return is_letter(c) || (c & 0x80) != 0 || contains(std::string_view("0123456789_.:"), c); }
bool is_same_letter(char a, char b) { return a == b || (is_letter(a) && (a ^ b) == ('a' ^ 'A')); }

std::vector<const Completion*> matches_for(const std::string& word, std::span<const Completion> completions) {
  std::vector<const Completion*> matches;
  // Where the case as typed fits something, AR means AREA and not area().
  for (const bool exact_case : {true, false}) {
    for (const Completion& completion : completions) {
      if (exact_case ? completion.name.starts_with(word)
                     : text::fold_case(completion.name).starts_with(text::fold_case(word)))
        matches.push_back(&completion);
    }
    if (!matches.empty()) break;
  }
  return matches;
}

std::string common_start(const std::vector<const Completion*>& matches) {
  std::string_view common = matches.front()->name;
  for (const Completion* match : matches) {
    const auto same = std::ranges::mismatch(common, match->name, is_same_letter).in1 - common.begin();
    auto size = static_cast<std::size_t>(same);
    while (size < common.size() && is_continuation(common[size])) --size;
    common = common.substr(0, size);
  }
  return {common.begin(), std::ranges::find_if_not(common, is_name_byte)};
}

}  // namespace

Completed complete(std::string_view before_cursor, std::span<const Completion> completions) {
  std::size_t start = before_cursor.size();
  while (start > 0 && is_name_byte(before_cursor[start - 1])) --start;
  Completed completed{.word = std::string(before_cursor.substr(start))};
  const std::vector<const Completion*> matches = matches_for(completed.word, completions);
  if (matches.empty()) return completed;
  if (matches.size() == 1) {
    completed.replacement = matches.front()->spelling;
  } else if (std::string common = common_start(matches); common.size() > completed.word.size()) {
    completed.replacement = std::move(common);
  } else {
    for (const Completion* match : matches)
      completed.choices += (completed.choices.empty() ? "" : "  ") + text::printable(match->spelling);
  }
  return completed;
}

}  // namespace pql::cli
