#include "model/xml/source_map.h"

#include <fmt/format.h>

#include <charconv>

#include "core/text.h"
#include "core/unicode.h"
#include "table/formats/csv/record_parser.h"

namespace pql {
namespace {

constexpr std::size_t checkpoint_bytes = 2048;

/// The bytes between the quotes of the attribute at `place`. The tag is known to be well formed.
std::pair<std::size_t, std::size_t> value_bounds(SourceLocation place) {
  const std::string& text = place.file->text;
  const std::size_t open = text.find_first_of("\"'", place.offset);
  return {open + 1, text.find(text[open], open + 1)};
}

std::size_t end_of_word(SourceLocation place, std::string_view stops) {
  const std::string& text = place.file->text;
  return std::min(text.find_first_of(stops, place.offset + 1), text.size());
}

std::string escaped_for_attribute(std::string_view text, char quote) {
  std::string escaped;
  for (const char c : text) {
    if (c == '&' || c == '<' || c == quote) {
      escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '"' ? "&quot;" : "&apos;";
    } else {
      escaped += is_blank(c) && c != ' ' ? fmt::format("&#{};", int{c}) : std::string(1, c);
    }
  }
  return escaped;
}

}  // namespace

SourceMap::Position SourceMap::position_of(const XmlFile& file, std::size_t offset) const {
  const std::string& text = file.text;
  const auto moved = [&](Position position, std::size_t from, std::size_t to) {
    std::string_view passed = std::string_view(text).substr(from, to - from);
    // The LF of a CR LF ends the line, in the next stretch.
    if (passed.ends_with('\r') && text[to] == '\n') passed.remove_suffix(1);
    const std::size_t line_start = passed.find_last_of("\r\n") + 1;
    return Position{position.line + static_cast<std::size_t>(count_line_ends(passed)),
                    (line_start > 0 ? 1 : position.column) + count_characters(passed.substr(line_start))};
  };
  std::vector<Position>& checkpoints = checkpoints_.try_emplace(&file, 1).first->second;
  const std::size_t nearest = offset / checkpoint_bytes;
  for (std::size_t i = checkpoints.size(); i <= nearest; ++i)
    checkpoints.push_back(moved(checkpoints.back(), (i - 1) * checkpoint_bytes, i * checkpoint_bytes));
  return moved(checkpoints[nearest], nearest * checkpoint_bytes, offset);
}

Location SourceMap::locate_bytes(const XmlFile& file, std::size_t begin, std::size_t end) const {
  const Position first = position_of(file, begin);
  const Position last = position_of(file, end);
  return {file.path, first.line, first.column, last.line, last.column};
}

Location SourceMap::locate(SourceLocation place) const {
  const std::string_view rest = std::string_view(place.file->text).substr(place.offset);
  std::size_t end = end_of_word(place, " \t\r\n<>/\"'");
  if (rest.starts_with('&')) end = std::min(end, end_of_word(place, ";") + 1);
  return locate_bytes(*place.file, place.offset, place.is_attribute ? value_bounds(place).second + 1 : end);
}

/// Decodes one byte, line end or reference as the parser does in an attribute, and gives the bytes that it took.
std::size_t SourceMap::decode_next(std::string_view raw, std::string& decoded, std::size_t max_bytes, int depth) const {
  constexpr int max_depth = 64;
  if (raw[0] != '&') {
    decoded += is_blank(raw[0]) ? ' ' : raw[0];
    return depth == 0 && raw.starts_with("\r\n") ? 2 : 1;
  }
  const std::string_view name = raw.substr(1, raw.find(';') - 1);
  if (name.starts_with('#')) {
    const std::string_view digits = name.substr(name.starts_with("#x") ? 2 : 1);
    std::uint32_t character = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), character, name.starts_with("#x") ? 16 : 10);
    append_character(decoded, character);
  } else if (const auto entity = entities_.find(name); entity != entities_.end() && depth < max_depth) {
    for (std::string_view inner = entity->second; !inner.empty() && decoded.size() <= max_bytes;)
      inner.remove_prefix(decode_next(inner, decoded, max_bytes, depth + 1));
  }
  return std::min(name.size() + 2, raw.size());
}

std::optional<SourceMap::RawPart> SourceMap::find_raw_part(SourceLocation place, std::string_view value,
                                                           std::size_t begin, std::size_t end) const {
  if (!place.is_attribute) return {};
  const auto [first, last] = value_bounds(place);
  const std::string_view text = std::string_view(place.file->text).substr(0, last);
  RawPart part{last, end == 0 ? first : last};
  std::string decoded;
  for (std::size_t at = first; at < last;) {
    const std::size_t before = decoded.size();
    const std::size_t next = at + decode_next(text.substr(at), decoded, value.size(), 0);
    const std::size_t after = decoded.size();
    if (before <= begin && begin < after) part.begin = at;
    if (before < end && end <= after) part.end = next;
    part.cuts_entity |= (before < begin && begin < after) || (before < end && end < after);
    at = next;
  }
  if (decoded != value) return {};
  part.end = std::max(part.begin, part.end);
  return part;
}

std::optional<Location> SourceMap::locate_in_value(SourceLocation place, std::string_view value, std::size_t begin,
                                                   std::size_t end) const {
  const std::optional<RawPart> part = find_raw_part(place, value, begin, end);
  if (!part) return {};
  return locate_bytes(*place.file, part->begin, part->end);
}

std::optional<Diagnostic::Edit> SourceMap::edit_in_value(SourceLocation place, std::string_view value,
                                                         std::size_t begin, std::size_t end,
                                                         std::string_view text) const {
  const std::optional<RawPart> part = find_raw_part(place, value, begin, end);
  if (!part || part->cuts_entity) return {};
  const char quote = place.file->text[value_bounds(place).second];
  return Diagnostic::Edit{locate_bytes(*place.file, part->begin, part->end), escaped_for_attribute(text, quote)};
}

Diagnostic::Edit SourceMap::edit_name(SourceLocation place, std::string name) const {
  return {locate_bytes(*place.file, place.offset, end_of_word(place, " \t\r\n=")), std::move(name)};
}

std::optional<Diagnostic::Edit> SourceMap::set_attribute(SourceLocation place, std::string_view name,
                                                         std::string_view value) const {
  if (place.is_attribute) return edit_value(place, value);
  if (place.file->text[place.offset] != '<') return {};
  const std::size_t end = end_of_word(place, " \t\r\n/>");
  return Diagnostic::Edit{locate_bytes(*place.file, end, end),
                          fmt::format(" {}=\"{}\"", name, escaped_for_attribute(value, '"'))};
}

Diagnostic::Edit SourceMap::edit_value(SourceLocation place, std::string_view value) const {
  const auto [first, last] = value_bounds(place);
  return {locate_bytes(*place.file, first, last), escaped_for_attribute(value, place.file->text[last])};
}

}  // namespace pql
