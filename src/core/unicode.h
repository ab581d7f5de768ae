// UTF-8 text. A character is a code point. Text that is not valid UTF-8 is never read out of bounds.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace pql {

constexpr bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }
constexpr bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

bool is_ascii(std::string_view text);
/// How many bytes at the start of `text` are valid UTF-8.
std::size_t valid_utf8_prefix(std::string_view text);
inline bool is_utf8(std::string_view text) { return valid_utf8_prefix(text) == text.size(); }

constexpr char32_t replacement_character = 0xFFFD;
/// Reads the character at `position` and moves past it. A faulty byte gives the replacement character.
char32_t next_character(std::string_view text, std::size_t& position);
void append_character(std::string& text, char32_t character);

std::size_t count_characters(std::string_view text);
std::string_view first_characters(std::string_view text, std::size_t count);
std::string_view last_characters(std::string_view text, std::size_t count);

bool is_letter(char32_t character);
/// Also digits and combining accents, which may follow the first letter of a name.
bool is_letter_or_digit(char32_t character);

// Case is mapped one character to one.
std::string to_lower(std::string_view text);
std::string to_upper(std::string_view text);
/// The same for all texts that differ only in case.
std::string fold_case(std::string_view text);
/// With each accent joined to its letter, where Unicode has one character for both.
std::string composed(std::string_view text);

/// The columns that text takes on a terminal.
std::size_t display_width(std::string_view text);
/// With control characters and faulty bytes escaped, so that it cannot steer a terminal.
std::string printable(std::string_view text);
/// Whether `printable` changes `text` into `typed`. A name with a line break can be given so, as a hint shows it.
bool is_printed_as(std::string_view text, std::string_view typed);
/// At most `count` characters, then `...` if there were more.
std::string abbreviated(std::string_view text, std::size_t count = 60);

}  // namespace pql
