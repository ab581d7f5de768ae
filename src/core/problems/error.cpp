#include "pql/error.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/problems/codes.h"
#include "core/unicode.h"

namespace pql {
namespace {

/// How many characters of a long line are shown on each side of the fault.
constexpr std::size_t margin = 50;

struct Excerpt {
  std::string before;
  std::string fault;
  std::string after;
};

std::string shown(std::string_view text) {
  std::string blanked(text);
  std::ranges::replace(blanked, '\t', ' ');
  return printable(blanked);
}

Excerpt excerpt(std::string_view source, std::size_t offset, std::size_t length) {
  std::string_view before = source.substr(0, offset);
  before.remove_prefix(before.find_last_of("\r\n") + 1);
  const std::string_view rest = source.substr(offset, source.find_first_of("\r\n", offset) - offset);
  const std::string_view fault = first_characters(rest.substr(0, length), 2 * margin);
  const std::string_view after = rest.substr(fault.size());
  const std::string_view near = last_characters(before, margin);
  return {(near.size() < before.size() ? "..." : "") + shown(near), shown(fault), shown(abbreviated(after, margin))};
}

}  // namespace

std::string_view name_of(ErrorKind kind) {
  static constexpr std::string_view names[] = {"syntax", "name", "type", "evaluation", "limit", "data", "usage"};
  return names[static_cast<int>(kind)];
}

std::string_view name_of(Severity severity) {
  static constexpr std::string_view names[] = {"error", "warning", "note"};
  return names[static_cast<int>(severity)];
}

Error::Error(ErrorKind error_kind, std::string what_is_wrong, std::string how_to_mend) {
  kind = error_kind;
  code = general_code(kind);
  message = std::move(what_is_wrong);
  hint = std::move(how_to_mend);
}

std::size_t Diagnostic::column() const { return count_characters(std::string_view(source).substr(0, offset)) + 1; }

std::string Diagnostic::render(bool colour) const {
  const std::string_view accent = severity == Severity::error ? "1;31" : "1;33";
  const auto paint = [&](std::string_view style, std::string_view text) {
    return colour ? fmt::format("\x1b[{}m{}\x1b[0m", style, text) : std::string(text);
  };
  std::string text = fmt::format("{}: {}{}\n", paint(accent, name_of(severity)), printable(message),
                                 code.empty() ? "" : " [" + printable(code) + "]");
  if (!source.empty()) {
    const std::size_t start = std::min(offset, source.size());
    std::string lead = origin.empty() ? "  " : fmt::format("  {} ", printable(origin));
    if (source.find('\n') < source.find_last_not_of("\r\n")) {
      lead += fmt::format("(line {}) ", std::ranges::count(std::string_view(source).substr(0, start), '\n') + 1);
    }
    const Excerpt part = excerpt(source, start, length);
    text += fmt::format("{}{}{}{}\n{}{}\n", lead, part.before, part.fault, part.after,
                        std::string(display_width(lead + part.before), ' '),
                        paint(accent, std::string(std::max<std::size_t>(display_width(part.fault), 1), '^')));
  }
  if (!context.empty()) text += fmt::format("  {}\n", printable(context));
  if (!hint.empty()) text += fmt::format("{}: {}\n", paint("1;36", "hint"), printable(hint));
  return text;
}

}  // namespace pql
