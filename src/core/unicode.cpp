#include "core/unicode.h"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <memory>

#include "core/hash.h"

namespace pql {
namespace {

constexpr std::uint64_t high_bits = 0x8080808080808080;

/// The length of the character at `position`, or a negative number if it is faulty.
std::ptrdiff_t decode(std::string_view text, std::size_t position, utf8proc_int32_t& character) {
  return utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data() + position),
                          static_cast<utf8proc_ssize_t>(text.size() - position), &character);
}

utf8proc_category_t category(char32_t character) { return utf8proc_category(static_cast<utf8proc_int32_t>(character)); }

char32_t lower(char32_t character) {
  if (character < 0x80) return character >= 'A' && character <= 'Z' ? character + 32 : character;
  return static_cast<char32_t>(utf8proc_tolower(static_cast<utf8proc_int32_t>(character)));
}

char32_t upper(char32_t character) {
  if (character < 0x80) return character >= 'a' && character <= 'z' ? character - 32 : character;
  if (character == U'ß') return character;  // Unicode's simple mapping leaves it alone; utf8proc does not
  return static_cast<char32_t>(utf8proc_toupper(static_cast<utf8proc_int32_t>(character)));
}

template <class Mapping>
std::string map_characters(std::string_view text, Mapping mapping) {
  std::string mapped;
  mapped.reserve(text.size());
  for (std::size_t i = 0; i < text.size();) append_character(mapped, mapping(next_character(text, i)));
  return mapped;
}

}  // namespace

bool is_ascii(std::string_view text) {
  std::uint64_t seen = 0;
  std::size_t i = 0;
  // So short a loop runs at half its speed if it happens to cross a cache line.
#pragma GCC unroll 4
  for (; i + 8 <= text.size(); i += 8) seen |= load_unaligned<std::uint64_t>(text.data() + i);
  for (; i < text.size(); ++i) seen |= static_cast<unsigned char>(text[i]);
  return (seen & high_bits) == 0;
}

std::size_t valid_utf8_prefix(std::string_view text) {
  std::size_t i = 0;
  while (i < text.size()) {
    if (i + 8 <= text.size() && (load_unaligned<std::uint64_t>(text.data() + i) & high_bits) == 0) {
      i += 8;
    } else if (is_ascii(text[i])) {
      ++i;
    } else {
      utf8proc_int32_t character = 0;
      const std::ptrdiff_t length = decode(text, i, character);
      if (length < 0) break;
      i += static_cast<std::size_t>(length);
    }
  }
  return i;
}

char32_t next_character(std::string_view text, std::size_t& position) {
  if (is_ascii(text[position])) return static_cast<char32_t>(text[position++]);
  utf8proc_int32_t character = 0;
  const std::ptrdiff_t length = decode(text, position, character);
  position += length < 0 ? 1 : static_cast<std::size_t>(length);
  return length < 0 ? replacement_character : static_cast<char32_t>(character);
}

void append_character(std::string& text, char32_t character) {
  if (character < 0x80) {
    text += static_cast<char>(character);
    return;
  }
  utf8proc_uint8_t bytes[4];
  text.append(bytes, bytes + utf8proc_encode_char(static_cast<utf8proc_int32_t>(character), bytes));
}

std::size_t count_characters(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::string_view first_characters(std::string_view text, std::size_t count) {
  std::size_t end = 0;
  for (; count > 0 && end < text.size(); --count) {
    ++end;
    while (end < text.size() && is_continuation(text[end])) ++end;
  }
  return text.substr(0, end);
}

std::string_view last_characters(std::string_view text, std::size_t count) {
  std::size_t start = text.size();
  for (; count > 0 && start > 0; --count) {
    --start;
    while (start > 0 && is_continuation(text[start])) --start;
  }
  return text.substr(start);
}

bool is_letter(char32_t character) {
  return category(character) >= UTF8PROC_CATEGORY_LU && category(character) <= UTF8PROC_CATEGORY_LO;
}

bool is_letter_or_digit(char32_t character) {
  return category(character) >= UTF8PROC_CATEGORY_LU && category(character) <= UTF8PROC_CATEGORY_ND;
}

std::string to_lower(std::string_view text) { return map_characters(text, lower); }
std::string to_upper(std::string_view text) { return map_characters(text, upper); }
std::string fold_case(std::string_view text) {
  return map_characters(text, [](char32_t character) { return lower(upper(character)); });
}

std::string composed(std::string_view text) {
  if (is_ascii(text)) return std::string(text);
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), static_cast<utf8proc_ssize_t>(text.size()),
                   &bytes, static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void*)> owner(bytes, std::free);
  return size < 0 ? std::string(text) : std::string(bytes, bytes + size);
}

std::size_t display_width(std::string_view text) {
  std::size_t width = 0;
  for (std::size_t i = 0; i < text.size();) {
    width += static_cast<std::size_t>(utf8proc_charwidth(static_cast<utf8proc_int32_t>(next_character(text, i))));
  }
  return width;
}

std::string printable(std::string_view text) {
  std::string shown;
  for (std::size_t i = 0; i < text.size();) {
    const std::size_t start = i;
    const char32_t character = next_character(text, i);
    if (character == '\n' || character == '\r' || character == '\t') {
      shown += character == '\n' ? "\\n" : character == '\r' ? "\\r" : "\\t";
    } else if (i == start + 1 && !is_ascii(text[start])) {
      shown += fmt::format("\\x{:02X}", static_cast<unsigned char>(text[start]));
    } else if (category(character) == UTF8PROC_CATEGORY_CC) {
      shown += fmt::format("\\x{:02X}", static_cast<std::uint32_t>(character));
    } else {
      shown += text.substr(start, i - start);
    }
  }
  return shown;
}

bool is_printed_as(std::string_view text, std::string_view typed) {
  return typed.find('\\') != std::string_view::npos && text != typed && printable(text) == typed;
}

std::string abbreviated(std::string_view text, std::size_t count) {
  const std::string_view start = first_characters(text, count);
  return std::string(start) + (start.size() < text.size() ? "..." : "");
}

}  // namespace pql
