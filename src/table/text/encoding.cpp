#include "table/text/encoding.h"

#include <fmt/format.h>

#include "core/hash.h"
#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"

namespace pql {
namespace {

/// Two DOS code pages that dBase files name and systems lack: code page 437, with these characters from byte 0x80 on.
struct Variant {
  std::string_view name;
  std::string_view characters;
};

constexpr Variant variants_of_437[] = {
    {"CP620", "ÇüéâäàąçêëèïîćÄĄĘęłôöĆûùŚÖÜ¢Ł¥śƒŹŻóÓńŃźż"},
    {"CP895", "ČüéďäĎŤčěĚĹÍľĺÄÁÉžŽôöÓůÚýÖÜŠĽÝŘťáíóúňŇŮÔšřŕŔ¼§"},
};

constexpr std::pair<std::string_view, std::string_view> aliases[] = {
    {"utf8", "UTF-8"},         {"utf8sig", "UTF-8"},      {"utf8bom", "UTF-8"},    {"65001", "UTF-8"},
    {"utf16", "UTF-16"},       {"utf16le", "UTF-16LE"},   {"utf16be", "UTF-16BE"}, {"ansi", "Windows-1252"},
    {"latin1", "ISO-8859-1"},  {"latin9", "ISO-8859-15"}, {"20127", "ASCII"},      {"20866", "KOI8-R"},
    {"21866", "KOI8-U"},       {"54936", "GB18030"},      {"sjis", "CP932"},       {"shiftjis", "CP932"},
    {"macroman", "MACINTOSH"}, {"10000", "MACINTOSH"},    {"mazovia", "CP620"},    {"kamenicky", "CP895"},
    {"utf32", "UTF-32"},       {"utf32le", "UTF-32LE"},   {"utf32be", "UTF-32BE"},
};

std::optional<os::CodePage> open_code_page(const std::string& name) {
  return os::CodePage::open(std::ranges::count(variants_of_437, name, &Variant::name) > 0 ? "CP437" : name);
}

bool is_cut_character(std::string_view rest) {
  const auto lead = static_cast<unsigned char>(rest.front());
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  return lead >= 0xC2 && lead <= 0xF4 && rest.size() < length && std::ranges::all_of(rest.substr(1), is_continuation);
}

/// `×½` and `Ø²` in Windows-1252 happen to be one letter of Hebrew and of Arabic in UTF-8, but a word has more.
bool is_likely_utf8(std::string_view cell) {
  const auto is_latin_or_long = [](char c) {
    const auto lead = static_cast<unsigned char>(c);
    return (lead >= 0xC2 && lead <= 0xC5) || lead == 0xC8 || lead == 0xCC || lead >= 0xE0;
  };
  const auto is_word = [](char before, char lead) {
    return is_continuation(before) && !is_ascii(lead) && !is_continuation(lead);
  };
  return is_utf8(cell) &&
         (std::ranges::any_of(cell, is_latin_or_long) || std::ranges::adjacent_find(cell, is_word) != cell.end());
}

/// The first stretch between separators that is UTF-8 and not just ASCII. Empty, and at the end, if there is none.
std::string_view next_cell_in_utf8(std::string_view text) {
  constexpr std::string_view separators = ",;\t|\"\r\n";
  const auto may_start_character = [](char lead, char next) { return (lead & 0xC0) == 0xC0 && is_continuation(next); };
  for (std::size_t at = 0;;) {
    at =
        static_cast<std::size_t>(std::adjacent_find(text.begin() + at, text.end(), may_start_character) - text.begin());
    if (at == text.size()) return text.substr(at);
    const std::size_t start = text.find_last_of(separators, at) + 1;
    at = std::min(text.find_first_of(separators, at), text.size());
    if (const std::string_view cell = text.substr(start, at - start); is_likely_utf8(cell)) return cell;
  }
}

}  // namespace

std::string canonical_encoding(std::string_view spelling) {
  if (spelling == mixed_encoding) return std::string(spelling);
  std::string key;
  for (const char c : spelling) {
    if (is_digit(c) || is_ascii_letter(c)) key += ascii_lower(c);
  }
  for (const std::string_view prefix : {"cp", "windows", "win", "ansi", "oem", "ibm", "iso"}) {
    if (key.starts_with(prefix) && key.size() > prefix.size() && is_digit(key[prefix.size()]))
      key.erase(0, prefix.size());
  }
  for (const auto& [alias, name] : aliases) {
    if (key == alias) return std::string(name);
  }
  if (key.empty() || !std::ranges::all_of(key, is_digit)) return std::string(trimmed(spelling));
  // Windows numbers the parts of ISO 8859 from 28591 on.
  if (const std::int64_t part = parse_whole(key).value_or(0) - 28590; part >= 1 && part <= 16)
    return fmt::format("ISO-8859-{}", part);
  if (key.starts_with("8859")) return "ISO-8859-" + key.substr(4);
  return (key.size() == 4 && key.starts_with("125") ? "Windows-" : "CP") + key;
}

bool Decoder::knows(std::string_view encoding) {
  const std::string name = canonical_encoding(encoding);
  return name == "UTF-8" || WideText::named(name) || open_code_page(name);
}

Decoder::Decoder(std::string_view encoding)
    : keeps_utf8_(encoding == mixed_encoding),
      name_(keeps_utf8_ ? "Windows-1252" : canonical_encoding(encoding)),
      wide_(WideText::named(name_)) {
  if (is_utf8() || wide_) return;
  std::optional<os::CodePage> page = open_code_page(name_);
  if (!page) {
    throw Problem("wrong-usage", fmt::format("{} is not an encoding that pql knows", brief_literal(encoding)),
                  say("give {} a name such as utf-8, utf-16, windows-1252, iso-8859-1 or cp850", option("encoding")));
  }
  tabulate(*page);
  if (table_.empty()) page_ = std::move(page);
}

// An encoding of one byte a character is decoded through a table, which is several times faster than the system.
void Decoder::tabulate(os::CodePage& page) {
  std::vector<Character> table(256);
  for (std::size_t code = 0; code < table.size(); ++code) {
    const char byte = static_cast<char>(code);
    Bytes out;
    const Progress progress = page.decode({&byte, 1}, out, true);
    std::string text(out.view());
    // Windows reads the five gaps in 1252 as control characters, so that any bytes can be read.
    if (progress.is_faulty && name_ == "Windows-1252") append_character(text, static_cast<char32_t>(code));
    if ((text.empty() && !progress.is_faulty) || text.size() > 3 || (code < 0x80 && text != std::string(1, byte)))
      return;
    std::ranges::copy(text, table[code].begin());
    table[code][3] = static_cast<char>(text.size());
  }
  if (const auto* variant = std::ranges::find(variants_of_437, name_, &Variant::name);
      variant != std::end(variants_of_437)) {
    std::string_view rest = variant->characters;
    for (std::size_t code = 0x80; !rest.empty(); ++code) {
      const std::string_view character = first_characters(rest, 1);
      std::ranges::copy(character, table[code].begin());
      table[code][3] = static_cast<char>(character.size());
      rest.remove_prefix(character.size());
    }
  }
  table_ = std::move(table);
}

Decoder::Progress Decoder::decode(std::string_view bytes, Bytes& out, bool ends_text) {
  if (is_utf8()) {
    const std::size_t valid = valid_utf8_prefix(bytes);
    out.append(bytes.substr(0, valid));
    return {valid, valid < bytes.size() && !is_cut_character(bytes.substr(valid))};
  }
  if (wide_) return wide_->decode(bytes, out);
  if (page_) return page_->decode(bytes, out, ends_text);
  for (std::string_view rest = bytes; keeps_utf8_;) {
    const std::string_view cell = next_cell_in_utf8(rest);
    decode_by_table(rest.substr(0, static_cast<std::size_t>(cell.data() - rest.data())), out);
    out.append(cell);
    if (cell.empty()) return {bytes.size()};
    rest = {cell.data() + cell.size(), rest.data() + rest.size()};
  }
  return decode_by_table(bytes, out);
}

Decoder::Progress Decoder::decode_by_table(std::string_view bytes, Bytes& out) const {
  char* end = out.room_for(bytes.size() * 3);
  std::size_t i = 0;
  while (i < bytes.size()) {
    if (i + 8 <= bytes.size() && (load_unaligned<std::uint64_t>(&bytes[i]) & 0x8080808080808080) == 0) {
      end = std::copy_n(&bytes[i], 8, end);
      i += 8;
      continue;
    }
    const Character character = table_[static_cast<unsigned char>(bytes[i])];
    if (character[3] == 0) break;
    std::ranges::copy(character, end);
    end += character[3];
    ++i;
  }
  out.extend_to(end);
  return {i, i < bytes.size()};
}

Error TableEncoding::fault(const Source& source, RowLocation location) const {
  if (is_assumed) throw NotUtf8{location};
  return Problem("wrong-encoding",
                 fmt::format("{} is not valid {}",
                             location > 0 ? source.describe_row(location) : "the header of " + source.name, name),
                 "name the right encoding, as with " + option("encoding", "windows-1252"))
      .at(source.locate(location));
}

}  // namespace pql
