#include "model/views/story_text.h"

#include <fmt/format.h>

#include "core/os.h"
#include "core/text.h"
#include "core/unicode.h"
#include "model/problems.h"

namespace pql {

void StoryText::add(int depth, std::string text, SourceLocation place) {
  std::ranges::replace_if(text, is_blank, ' ');
  lines_.push_back({depth, printable(text), place});
}

void StoryText::heading(int depth, std::string text, SourceLocation place) {
  lines_.emplace_back();
  add(depth, std::move(text), place);
}

std::string StoryText::finish(SourceLocation root) const {
  std::set<SourceLocation> places;
  for (const Line& line : lines_) {
    if (line.place.file != nullptr) places.insert(line.place);
  }
  const std::string_view folder = os::folder_of(root.file->path);
  std::map<SourceLocation, std::string> names;
  std::size_t width = 0;
  for (const auto& [place, number] : lines_of(places)) {
    const std::string_view path = place.file->path;
    names[place] = fmt::format("{}:{}", printable(path.substr(path.starts_with(folder) ? folder.size() : 0)), number);
    width = std::max(width, display_width(names[place]));
  }
  std::string text;
  for (const Line& line : lines_) {
    const std::string name = line.place.file != nullptr ? names[line.place] : "";
    const std::size_t blanks = width + 2 - display_width(name) + 2 * static_cast<std::size_t>(line.depth);
    text += line.text.empty() ? "\n" : fmt::format("{}{:{}}{}\n", name, "", blanks, line.text);
  }
  return text;
}

}  // namespace pql
