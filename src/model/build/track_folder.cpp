#include "model/build/track_folder.h"

#include <fmt/format.h>

#include "core/unicode.h"
#include "core/value_text.h"
#include "table/io/paths.h"

namespace pql {

TrackFolder::File::File(const std::string& path)
    : replacement(path), lines([this](std::string_view text) { replacement.file().write(text); }) {}

TrackFolder::TrackFolder(const LoadedModel& model, Problems& problems, const std::string& path)
    : loaded_(model), problems_(problems), path_(file_name_of(path).empty() ? path : path + os::separators()[0]) {}

CsvLines& TrackFolder::open(std::string_view attribute, std::string_view usual_name) {
  const CompiledModel& model = loaded_.model();
  const auto place_of = [&](std::string_view key) {
    const auto found = model.output_names.find(key);
    return found != model.output_names.end() ? std::optional(found->second.place) : std::nullopt;
  };
  const auto given = model.output_names.find(attribute);
  const std::string written(given == model.output_names.end() || given->second.text.empty() ? usual_name
                                                                                            : given->second.text);
  const auto refuse = [&](std::optional<SourceLocation> place, std::string_view why, std::string hint) {
    problems_.abandon(place.value_or(model.place),
                      Problem("cannot-write",
                              fmt::format("the {} cannot be written to {}: {}", attribute, brief_literal(written), why),
                              std::move(hint)));
  };
  std::string name = written;
  std::ranges::replace(name, '\\', '/');
  name = path_from("", name);
  if (name.starts_with('/') || is_one_of(':', name) || name == "." || name == ".." || name.starts_with("../"))
    refuse(place_of(attribute), "that is no file in the folder for the tracks", "give just the name of a file");
  if (const auto [other, is_new] = taken_.try_emplace(fold_case(name), attribute); !is_new) {
    refuse(place_of(attribute) ? place_of(attribute) : place_of(other->second),
           fmt::format("the {} have that name too", other->second), "give each file its own name in <output>");
  }
  const std::string path = path_ + name;
  if (loaded_.reads(path))
    refuse(place_of(attribute), "the model reads that file",
           "build into another folder, or give another name in <output>");
  if (os::is_stream(path)) refuse(place_of(attribute), "that is a device or a pipe", "build into another folder");
  folders_.make(os::folder_of(path));
  return files_.emplace_back(path).lines;
}

void TrackFolder::commit() {
  std::vector<os::Replacement*> replacements;
  for (File& file : files_) {
    file.lines.flush();
    replacements.push_back(&file.replacement);
  }
  os::Replacement::commit(replacements);
}

}  // namespace pql
