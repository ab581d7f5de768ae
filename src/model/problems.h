#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "model/xml.h"
#include "pql/model.h"

namespace pql {

/// Thrown, once its cause has been reported, when there is no use in going on.
struct Abandoned {};

/// Warnings of one kind, which are folded into one when there are more than `most_apart`.
struct WarningFamily {
  std::string_view name;
  std::size_t most_apart = 5;
};

/// The line of each, from 1.
std::map<Place, std::size_t> lines_of(const std::set<Place>& places);

/// Collects what is found in a model.
class Problems {
 public:
  /// A place has at most one error, however many strata or turns of a repeat show it.
  void error(Place place, Diagnostic diagnostic);
  void error(Place place, ErrorKind kind, std::string message, std::string hint = {});
  [[noreturn]] void abandon(Place place, ErrorKind kind, std::string message, std::string hint = {});
  bool has_error_at(Place place) const { return failed_.contains(place); }
  /// At the element or at any of its attributes.
  bool has_error_in_tag(const XmlElement& element) const;
  bool has_errors() const { return !failed_.empty(); }

  /// Warnings with one message are folded into one, and so are many of one `family`.
  void warn(Place place, Diagnostic diagnostic, WarningFamily family = {});
  void warn(Place place, std::string message, std::string hint = {}, WarningFamily family = {});
  /// A warning about the model's design rather than about how it was read. It is dropped unless `wants_advice`.
  void advise(Place place, std::string message, std::string hint = {}, WarningFamily family = {});
  bool wants_advice = false;
  void note(Place place, std::string message, std::string hint);
  /// For `--strict`.
  void make_warnings_errors();

  std::vector<ModelProblem> finish() const;

 private:
  struct Entry {
    Place place;
    Diagnostic diagnostic;
    WarningFamily family;
    std::size_t count = 1;
  };

  std::vector<Entry> entries_;
  std::set<Place> failed_;
  std::map<std::string, std::size_t> warning_by_message_;
};

}  // namespace pql
