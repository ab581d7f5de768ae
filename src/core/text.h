// Small jobs on text that need no Unicode tables, and the wording of messages.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pql {

constexpr std::string_view utf8_byte_order_mark = "\xEF\xBB\xBF";

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_line_end(char c) { return c == '\n' || c == '\r'; }
constexpr char ascii_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
constexpr bool is_ascii_letter(char c) { return ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z'; }
constexpr bool is_one_of(char c, std::string_view choices) { return choices.find(c) != std::string_view::npos; }

constexpr std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// As `trimmed`, and without no-break spaces at the ends either.
std::string_view without_spaces(std::string_view text);

/// Ignores the case of ASCII letters only.
constexpr bool same_word(std::string_view a, std::string_view b) {
  return a.size() == b.size() && std::ranges::equal(a, b, {}, ascii_lower, ascii_lower);
}

template <class Range, class Item>
bool contains(const Range& range, const Item& item) {
  return std::find(std::begin(range), std::end(range), item) != std::end(range);
}

/// Whether it has only letters, digits, spaces and the signs of numbers, so that a CSV file needs no quotes for it.
constexpr bool is_words(std::string_view text) {
  return std::ranges::all_of(
      text, [](char c) { return is_ascii_letter(c) || is_digit(c) || (c & 0x80) != 0 || is_one_of(c, " .+-"); });
}

/// Empty, or a word such as `NA`.
bool is_missing_text(std::string_view text);

/// Whether `text` is `pattern` with any text in the place of each `*`.
bool matches_pattern(std::string_view text, std::string_view pattern);

/// Every piece, empty ones too.
std::vector<std::string_view> split_at(std::string_view text, char separator);

std::string joined(std::span<const std::string> items, std::string_view separator);
/// `a`, `a or b`, `a, b or c`.
std::string listed(std::span<const std::string> items, std::string_view conjunction);
/// `1 row`, `2 rows`.
std::string counted(std::uint64_t count, std::string_view noun);
/// `64 MiB`, or a number of bytes.
std::string size_text(std::size_t bytes);

/// Up to three of `names` that `typed` could be a misspelling of, nearest first.
std::vector<std::string> nearest_names(std::string_view typed, std::span<const std::string> names);
/// The one of `names` that differs from `typed` only in case, or in a long name by one letter that is added, dropped or
/// swapped. Null if there is doubt.
const std::string* clearly_meant(std::string_view typed, std::span<const std::string> names);
/// The letters to add, drop, change or swap to make one of the other, ignoring case.
std::size_t spelling_distance(std::string_view a, std::string_view b);
/// `did you mean A or B?`; else `the NOUN are A, B and C`, shortened; empty when there are no names.
std::string suggest_names(std::string_view typed, std::span<const std::string> names, std::string_view plural_noun);

}  // namespace pql
