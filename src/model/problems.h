#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/problems/problem.h"
#include "model/known.h"
#include "model/xml/source_map.h"
#include "pql/model.h"

namespace pql {

/// Thrown, once its cause has been reported, when there is no use in going on.
struct Abandoned {};

/// The line of each, from 1.
std::map<SourceLocation, std::size_t> lines_of(const std::set<SourceLocation>& places);

/// Collects what is found in a model. Each stage, and each question, goes on from a copy of those before it.
class Problems {
 public:
  /// The options say which warnings count, and whether like ones are folded.
  explicit Problems(const ReadOptions& options) : options_(options) { require_known_codes(options); }

  /// An attribute has at most one error, however many strata or turns of a repeat show it.
  void error(SourceLocation place, Diagnostic diagnostic);
  [[noreturn]] void abandon(SourceLocation place, Diagnostic diagnostic);
  bool has_error_at(SourceLocation place) const { return failed_.contains(place); }
  /// At the element or at any of its attributes.
  bool has_error_in_tag(const XmlElement& element) const;
  bool has_faults() const { return !failed_.empty(); }
  /// Denied warnings count too.
  bool has_errors() const { return has_faults() || has_denied(); }
  bool has_denied() const;
  bool was_abandoned() const { return was_abandoned_; }
  /// Does `work` unless the model has been abandoned, and as far as it is not.
  template <class Work>
  void attempt(Work work) try {
    if (!was_abandoned_) work();
  } catch (const Abandoned&) {
    was_abandoned_ = true;
  }

  /// The first value that was needed and is not known. It is an error only for a question that must be answered in
  /// full.
  std::optional<Gap> first_needed;
  void note_needed(Gap gap) { first_needed = first_needed.value_or(gap); }

  /// For a warning or a note.
  void warn(SourceLocation place, Diagnostic diagnostic) { add_warning({place, std::move(diagnostic)}); }
  /// A warning about the model's design rather than about how it was read. It counts only if `wants_advice`.
  void advise(SourceLocation place, Diagnostic diagnostic) { add_warning({place, std::move(diagnostic), true}); }
  bool wants_advice = false;
  bool folds() const { return options_.fold; }

  /// Drops the warnings with this code from `first` to the byte `last` of its file.
  void ignore(const std::string& code, SourceLocation first, std::size_t last);
  void ignore_everywhere(const std::string& code) { options_.ignore.push_back(code); }

  /// `did you mean A?`, with a fix that changes the value of the attribute at `place` if one name is clearly meant.
  Wording value_hint(SourceLocation place, std::string_view typed, std::span<const std::string> names,
                     std::string_view plural_noun) const;
  /// Whether a hint may search so many names. Thousands of mistakes among thousands of names would take quadratic time.
  bool may_search(std::size_t names) {
    return (names_searched_ += names) <= std::max<std::size_t>(400'000, 10 * names);
  }
  SourceMap source_map;

  std::vector<ModelProblem> finish() &&;

 private:
  struct Entry {
    SourceLocation place;
    Diagnostic diagnostic;
    bool is_advice = false;
    /// The iterations of a repeat that raised it.
    std::size_t count = 1;
  };

  void add_warning(Entry entry);
  /// Nothing if it is ignored.
  std::optional<Severity> severity_of(const Entry& entry) const;
  ModelProblem located_in_file(const Entry& entry) const;

  ReadOptions options_;
  bool was_abandoned_ = false;
  std::size_t names_searched_ = 0;
  std::vector<Entry> entries_;
  std::set<SourceLocation> failed_;
  /// With what tells apart the errors of several attributes that one element lacks.
  std::set<std::pair<SourceLocation, std::string>> errors_;
  /// The entry of each, by its place and its message.
  std::map<std::pair<SourceLocation, std::string>, std::size_t> warnings_;
  /// By code, the start and the end of each range. They do not overlap.
  std::map<std::string, std::map<SourceLocation, std::size_t>> ignored_;
};

}  // namespace pql
