// What the command needs to take apart the words that were typed.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace pql::cli {

inline std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\n\v\f\r";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
/// Of a character in UTF-8.
constexpr bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

/// Lines of at most 100 bytes, where the words allow.
inline std::string wrapped(std::string_view text, std::string_view indent) {
  std::string out(indent);
  std::size_t line_start = 0;
  for (std::string_view word; !text.empty(); text.remove_prefix(std::min(word.size() + 1, text.size()))) {
    word = text.substr(0, text.find(' '));
    if (out.size() - line_start + word.size() >= 100) {
      line_start = out.size() + 1;
      out.append("\n").append(indent);
    }
    out.append(out.size() > line_start + indent.size() ? " " : "").append(word);
  }
  return out + "\n";
}

template <class Range, class Item>
bool contains(const Range& range, const Item& item) {
  return std::ranges::count(range, item) > 0;
}

}  // namespace pql::cli
