#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/problems/problem.h"
#include "model/source_map.h"
#include "pql/model.h"

namespace pql {

/// Thrown, once its cause has been reported, when there is no use in going on.
struct Abandoned {};

/// The line of each, from 1.
std::map<Place, std::size_t> lines_of(const std::set<Place>& places);

/// Collects what is found in a model.
class Problems {
 public:
  /// The options say which warnings count, and whether like ones are folded.
  explicit Problems(const ReadOptions& options) : options_(options) { require_known_codes(options); }

  /// An attribute has at most one error, however many strata or turns of a repeat show it.
  void error(Place place, Diagnostic diagnostic);
  [[noreturn]] void abandon(Place place, Diagnostic diagnostic);
  bool has_error_at(Place place) const { return failed_.contains(place); }
  /// At the element or at any of its attributes.
  bool has_error_in_tag(const XmlElement& element) const;
  /// Denied warnings count too.
  bool has_errors() const { return !failed_.empty() || has_denied(); }
  bool has_denied() const;

  /// For a warning or a note.
  void warn(Place place, Diagnostic diagnostic);
  /// A warning about the model's design rather than about how it was read. It is dropped unless `wants_advice`.
  void advise(Place place, Diagnostic diagnostic);
  bool wants_advice = false;
  bool folds() const { return options_.fold; }

  /// Drops the warnings with this code from `first` to the byte `last` of its file.
  void ignore(const std::string& code, Place first, std::size_t last);
  void ignore_everywhere(const std::string& code) { options_.ignore.push_back(code); }

  /// `did you mean A?`, with a fix that changes the value of the attribute at `place` if one name is clearly meant.
  Wording value_hint(Place place, std::string_view typed, std::span<const std::string> names,
                     std::string_view plural_noun) const;
  SourceMap source_map;

  std::vector<ModelProblem> finish() const;

 private:
  struct Entry {
    Place place;
    Diagnostic diagnostic;
    /// The turns of a repeat that raised it.
    std::size_t count = 1;
  };

  /// Nothing if it is ignored.
  std::optional<Severity> severity_of(const Entry& entry) const;
  ModelProblem located_in_file(const Entry& entry) const;

  ReadOptions options_;
  std::vector<Entry> entries_;
  std::set<Place> failed_;
  /// With what tells apart the errors of several attributes that one element lacks.
  std::set<std::pair<Place, std::string>> errors_;
  /// The entry of each, by its place and its message.
  std::map<std::pair<Place, std::string>, std::size_t> warnings_;
  /// By code, the start and the end of each range. They do not overlap.
  std::map<std::string, std::map<Place, std::size_t>> ignored_;
};

}  // namespace pql
