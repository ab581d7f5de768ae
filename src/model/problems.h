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

  /// Warnings with one message are folded into one, and so are all of one `family` when there are many.
  void warn(Place place, Diagnostic diagnostic, std::string_view family = {});
  void warn(Place place, std::string message, std::string hint = {}, std::string_view family = {});

  std::vector<ModelProblem> finish() const;

 private:
  struct Entry {
    Place place;
    Diagnostic diagnostic;
    std::string family;
    std::size_t count = 1;
  };

  std::vector<Entry> entries_;
  std::set<Place> failed_;
  std::map<std::string, std::size_t> warning_by_message_;
};

}  // namespace pql
