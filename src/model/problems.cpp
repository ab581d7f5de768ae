#include "model/problems.h"

#include "core/text.h"
#include "model/folding.h"

namespace pql {

std::map<SourceLocation, std::size_t> lines_of(const std::set<SourceLocation>& places) {
  std::map<SourceLocation, std::size_t> lines;
  const SourceMap map;
  for (const SourceLocation place : places) lines[place] = map.locate(place).line;
  return lines;
}

void Problems::error(SourceLocation place, Diagnostic diagnostic) {
  diagnostic.severity = Severity::error;
  const std::string* const attribute = place.is_attribute ? nullptr : text_detail(diagnostic, "attribute");
  failed_.insert(place);
  if (errors_.emplace(place, attribute != nullptr ? *attribute : "").second)
    entries_.push_back({place, std::move(diagnostic)});
}

bool Problems::has_error_in_tag(const XmlElement& element) const {
  const auto has_error = [&](const XmlAttribute& attribute) { return has_error_at(element.place_of(attribute.name)); };
  return has_error_at(element.place) || std::ranges::any_of(element.attributes, has_error);
}

void Problems::abandon(SourceLocation place, Diagnostic diagnostic) {
  errors_.erase({place, ""});
  error(place, std::move(diagnostic));
  was_abandoned_ = true;
  throw Abandoned{};
}

void Problems::add_warning(Entry entry) {
  const auto [known, is_new] = warnings_.try_emplace({entry.place, entry.diagnostic.message}, entries_.size());
  if (is_new) {
    entries_.push_back(std::move(entry));
  } else {
    ++entries_[known->second].count;
  }
}

// Elements nest, and an inner one ends first, so a new range holds any that start within it.
void Problems::ignore(const std::string& code, SourceLocation first, std::size_t last) {
  std::map<SourceLocation, std::size_t>& ranges = ignored_[code];
  const auto after = ranges.upper_bound(first);
  if (after != ranges.begin() && std::prev(after)->first.file == first.file && std::prev(after)->second >= last) return;
  ranges.erase(ranges.lower_bound(first), ranges.upper_bound({first.file, last}));
  ranges.emplace(first, last);
}

std::optional<Severity> Problems::severity_of(const Entry& entry) const {
  if (entry.is_advice && !wants_advice) return {};
  const auto ranges = ignored_.find(entry.diagnostic.code);
  if (ranges != ignored_.end() && entry.diagnostic.severity != Severity::error) {
    auto range = ranges->second.upper_bound(entry.place);
    if (range != ranges->second.begin() && (--range)->first.file == entry.place.file &&
        entry.place.offset <= range->second)
      return {};
  }
  return severity_under(entry.diagnostic, options_);
}

bool Problems::has_denied() const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) {
    return entry.diagnostic.severity != Severity::error && severity_of(entry) == Severity::error;
  });
}

Wording Problems::value_hint(SourceLocation place, std::string_view typed, std::span<const std::string> names,
                             std::string_view plural_noun) const {
  // A computed name is not mended by writing its result.
  if (!source_map.locate_in_value(place, typed, 0, 0)) return suggest_names(typed, names, plural_noun);
  return name_hint(typed, names, plural_noun, [&](const std::string& meant) {
    return Fix{"Write the name as it is defined", {}, {source_map.edit_value(place, meant)}};
  });
}

/// The places of a problem in an expression are in its source, and become places in the file.
ModelProblem Problems::located_in_file(const Entry& entry) const {
  ModelProblem problem{entry.diagnostic, {}, 0, 0, entry.count};
  const std::string& source = problem.source;
  const auto bounds = [&](const Location& part) {
    return std::pair(offset_in(source, part.line, part.column), offset_in(source, part.end_line, part.end_column));
  };
  const auto in_file = [&](const Location& part) -> std::optional<Location> {
    if (source.empty() || part.column == 0 || !part.file.empty()) return {};
    const auto [begin, end] = bounds(part);
    return source_map.locate_in_value(entry.place, source, begin, end);
  };
  const Location whole = source_map.locate(entry.place);
  for (Diagnostic::Related& related : problem.related) {
    if (related.location.file.empty() && related.location.column > 0)
      related.location = in_file(related.location).value_or(whole);
  }
  if (!problem.location.file.empty()) problem.related.push_back({problem.location, "in this file"});
  problem.location = in_file(problem.location).value_or(whole);
  const auto move_to_file = [&](Diagnostic::Edit& edit) {
    if (!edit.location.file.empty()) return true;
    const auto [begin, end] = bounds(edit.location);
    const std::optional<Diagnostic::Edit> moved = source_map.edit_in_value(entry.place, source, begin, end, edit.text);
    if (moved) edit = *moved;
    return moved.has_value();
  };
  std::vector<Fix> fixes;
  for (Fix& each : problem.fixes) {
    if (std::ranges::all_of(each.edits, move_to_file)) fixes.push_back(std::move(each));
  }
  problem.fixes = std::move(fixes);
  problem.file = problem.location.file;
  problem.file_line = problem.location.line;
  problem.file_column = problem.location.column;
  return problem;
}

std::vector<ModelProblem> Problems::finish() && {
  std::vector<const Entry*> ordered;
  for (const Entry& entry : entries_) {
    if (severity_of(entry)) ordered.push_back(&entry);
  }
  std::ranges::stable_sort(ordered, [](const Entry* a, const Entry* b) {
    return std::tie(a->place, a->diagnostic.offset) < std::tie(b->place, b->diagnostic.offset);
  });
  std::vector<ModelProblem> problems;
  problems.reserve(ordered.size());
  for (const Entry* entry : ordered) problems.push_back(located_in_file(*entry));
  if (options_.fold) problems = fold_like_warnings(std::move(problems));
  for (ModelProblem& problem : problems) {
    problem.severity = severity_under(problem, options_).value_or(problem.severity);
    if (problem.count > 1) problem.message += " (" + std::to_string(problem.count) + " like this)";
  }
  return problems;
}

}  // namespace pql
