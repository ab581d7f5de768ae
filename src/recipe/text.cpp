#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "recipe/lines.h"
#include "table/text/encoding.h"

namespace pql {
namespace {

/// Null for an encoding of single bytes. A recipe without a byte-order mark starts with ASCII.
const char* utf16_name(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  if (bytes.size() < 2 || (bytes[0] == '\0') == (bytes[1] == '\0')) return nullptr;
  return bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
}

/// Nothing if the bytes are no text. A line that is valid UTF-8 stays so, even among lines of Windows-1252.
std::optional<std::string> recipe_as_utf8(std::string_view bytes) {
  Bytes text;
  if (const char* const name = utf16_name(bytes)) {
    const Decoder::Progress progress = Decoder(name).decode(bytes, text);
    if (progress.is_faulty || progress.used < bytes.size()) return {};
  } else {
    if (bytes.starts_with(utf8_byte_order_mark)) bytes.remove_prefix(utf8_byte_order_mark.size());
    Decoder western("Windows-1252");
    while (!bytes.empty()) {
      const std::string_view line = bytes.substr(0, std::min(bytes.find_first_of("\r\n"), bytes.size() - 1) + 1);
      bytes.remove_prefix(line.size());
      if (is_utf8(line)) {
        text.append(line);
      } else if (western.decode(line, text).is_faulty) {
        return {};
      }
    }
  }
  std::string_view whole = text.view();
  if (whole.starts_with(utf8_byte_order_mark)) whole.remove_prefix(utf8_byte_order_mark.size());
  return is_one_of('\0', whole) ? std::nullopt : std::optional<std::string>(whole);
}

}  // namespace

RecipeText::RecipeText(std::string path, std::string_view bytes) : path_(std::move(path)), line_starts_{0} {
  if (bytes.size() > max_recipe_bytes) {
    throw Problem("limit-reached",
                  fmt::format("{} passes the limit of {} for a recipe", path_, size_text(max_recipe_bytes)),
                  "if it is a table, name it in a recipe with from; a long list can go in a table to join")
        .at({path_});
  }
  std::optional<std::string> text = recipe_as_utf8(bytes);
  if (!text)
    throw Problem("bad-recipe", path_ + " is not text, so it is no recipe", "save it as plain text, in UTF-8")
        .at({path_});
  text_ = std::move(*text);
  for (std::size_t at = 0; at < text_.size(); ++at) {
    if (text_[at] == '\n' || (text_[at] == '\r' && text_[at + 1] != '\n')) line_starts_.push_back(at + 1);
  }
}

std::string_view RecipeText::line(std::size_t number) const {
  const std::string_view rest = all().substr(line_starts_[number - 1]);
  return rest.substr(0, rest.find_first_of("\r\n"));
}

std::size_t RecipeText::line_at(std::size_t offset) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(line_starts_, offset) - line_starts_.begin());
}

Location RecipeText::locate(std::size_t begin, std::size_t end) const {
  const auto column_at = [&](std::size_t offset) {
    return count_characters(all().substr(0, offset).substr(line_starts_[line_at(offset) - 1])) + 1;
  };
  return {path_, line_at(begin), column_at(begin), line_at(end), column_at(end)};
}

void RecipeText::point_at(Diagnostic& problem, std::size_t begin, std::size_t end) const {
  problem.location = locate(begin, end);
  problem.source = line(problem.location.line);
  problem.offset = begin - line_starts_[problem.location.line - 1];
  problem.length = std::min(end - begin, problem.source.size() - problem.offset);
  set_origin(problem, {});
}

}  // namespace pql
