// The warnings about a table. They wait until an attempt has run with the right types, since one with the wrong types
// may have raised false ones.
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "pql/table.h"

namespace pql {

class WarningLog {
 public:
  explicit WarningLog(const ReadOptions& options) : options_(options) {}

  void add(Diagnostic warning) { waiting_.push_back(std::move(warning)); }
  void discard() { waiting_.clear(); }
  /// Starts again, for a host that has had only these.
  void restart(std::span<const Diagnostic> heard) {
    discard();
    reported_.clear();
    for (const Diagnostic& warning : heard) reported_.insert(warning.message);
  }

  // For these two, the warnings `about_file` come before those that were added.

  /// Throws one that is denied.
  void throw_if_denied(const std::vector<Diagnostic>& about_file) const;
  /// Gives the host those that are not ignored, but for the one that has become the `failure`.
  void report(const std::vector<Diagnostic>& about_file, const Error* failure);

 private:
  const ReadOptions& options_;
  std::vector<Diagnostic> waiting_;
  /// The messages already given, so that a second query does not repeat what concerns the file.
  std::set<std::string> reported_;
};

}  // namespace pql
