#include "model/problems.h"

#include <fmt/format.h>

#include "core/unicode.h"
#include "table/formats/csv/record_parser.h"
#include "table/source.h"

namespace pql {
namespace {

/// Finds the lines and columns of places that come in order, reading each file once.
class LineCounter {
 public:
  void locate(Place place, ModelProblem& problem) {
    if (reached_.file == nullptr || place.file != reached_.file) *this = LineCounter(place.file);
    const std::string_view passed =
        std::string_view(place.file->text).substr(reached_.offset, place.offset - reached_.offset);
    const std::size_t line_start = passed.find_last_of("\r\n") + 1;
    line_ += static_cast<std::size_t>(count_line_ends(passed));
    column_ = (line_start > 0 ? 1 : column_) + count_characters(passed.substr(line_start));
    reached_.offset += passed.size();
    problem.file = place.file->path;
    problem.file_line = line_;
    problem.file_column = column_;
  }

  explicit LineCounter(const XmlFile* file = nullptr) : reached_{file, 0} {}

 private:
  Place reached_;
  std::size_t line_ = 1;
  std::size_t column_ = 1;
};

}  // namespace

std::map<Place, std::size_t> lines_of(const std::set<Place>& places) {
  std::map<Place, std::size_t> lines;
  LineCounter counter;
  ModelProblem located;
  for (const Place place : places) {
    counter.locate(place, located);
    lines[place] = located.file_line;
  }
  return lines;
}

void Problems::error(Place place, Diagnostic diagnostic) {
  diagnostic.severity = Severity::error;
  if (failed_.insert(place).second) entries_.push_back({place, std::move(diagnostic), {}});
}

void Problems::error(Place place, ErrorKind kind, std::string message, std::string hint) {
  error(place, Error(kind, std::move(message), std::move(hint)));
}

bool Problems::has_error_in_tag(const XmlElement& element) const {
  const auto has_error = [&](const XmlAttribute& attribute) { return has_error_at(element.place_of(attribute.name)); };
  return has_error_at(element.place) || std::ranges::any_of(element.attributes, has_error);
}

void Problems::abandon(Place place, ErrorKind kind, std::string message, std::string hint) {
  failed_.erase(place);
  error(place, kind, std::move(message), std::move(hint));
  throw Abandoned{};
}

void Problems::warn(Place place, Diagnostic diagnostic, WarningFamily family) {
  diagnostic.severity = Severity::warning;
  const auto [known, is_new] = warning_by_message_.try_emplace(diagnostic.message, entries_.size());
  if (is_new) {
    entries_.push_back({place, std::move(diagnostic), family});
  } else {
    ++entries_[known->second].count;
  }
}

void Problems::warn(Place place, std::string message, std::string hint, WarningFamily family) {
  warn(place, Error(ErrorKind::data, std::move(message), std::move(hint)), family);
}

void Problems::advise(Place place, std::string message, std::string hint, WarningFamily family) {
  if (wants_advice) warn(place, std::move(message), std::move(hint), family);
}

void Problems::note(Place place, std::string message, std::string hint) {
  entries_.push_back({place, remark(Severity::note, std::move(message), std::move(hint)), {}});
}

void Problems::make_warnings_errors() {
  for (Entry& entry : entries_) {
    if (entry.diagnostic.severity != Severity::warning) continue;
    entry.diagnostic.severity = Severity::error;
    failed_.insert(entry.place);
  }
}

std::vector<ModelProblem> Problems::finish() const {
  std::vector<const Entry*> ordered;
  std::map<std::string_view, std::size_t> family_sizes;
  for (const Entry& entry : entries_) {
    ordered.push_back(&entry);
    ++family_sizes[entry.family.name];
  }
  std::ranges::stable_sort(ordered, [](const Entry* a, const Entry* b) { return a->place < b->place; });
  constexpr std::size_t most_context = 200;
  std::vector<ModelProblem> problems;
  std::map<std::string_view, std::size_t> folded_into;
  LineCounter counter;
  for (const Entry* entry : ordered) {
    ModelProblem problem{entry->diagnostic, {}, 0, 0, entry->count};
    counter.locate(entry->place, problem);
    const auto [family, most_apart] = entry->family;
    const bool is_folded = !family.empty() && family_sizes[family] > most_apart;
    if (!is_folded || folded_into.try_emplace(family, problems.size()).second) {
      problems.push_back(std::move(problem));
      continue;
    }
    ModelProblem& first = problems[folded_into[family]];
    first.count += problem.count;
    if (first.context.ends_with("...")) continue;
    const std::string where =
        fmt::format("{}{}", problem.file == first.file ? "line " : problem.file + ":", problem.file_line);
    first.context +=
        first.context.size() > most_context ? ", ..." : (first.context.empty() ? "also at " : ", ") + where;
  }
  for (ModelProblem& problem : problems) {
    if (problem.count > 1) problem.message += fmt::format(" ({} like this)", problem.count);
  }
  return problems;
}

}  // namespace pql
