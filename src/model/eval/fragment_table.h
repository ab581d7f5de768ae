// A table of fragments, with its types settled. It serves any number of models, which take turns at reading it.
#pragma once

#include <mutex>

#include "query/open_table.h"

namespace pql {

class FragmentTable {
 public:
  /// Unless `stream` is null, it takes that over, and `path` is only its name.
  FragmentTable(const std::string& path, ArrowArrayStream* stream, ReadOptions options);
  FragmentTable(const FragmentTable&) = delete;
  FragmentTable& operator=(const FragmentTable&) = delete;

  const Source& source() const { return table_->source(); }
  /// Calls `work` once no other thread is using the table. Of `listener`, the two callbacks serve meanwhile. It hears
  /// of no warning that is among those `heard`, and the others are added to those.
  void use(const ReadOptions& listener, std::vector<Diagnostic>& heard, const std::function<void(OpenTable&)>& work);

  const std::string name;
  const bool is_frame;
  /// It still names the file when the working folder has changed. Empty for a frame.
  const std::string real_path;
  /// Those that opening it gave.
  std::vector<Diagnostic> warnings;
  /// The columns of a CSV file or a sheet that Patchworks reads as boolean, but that are text to pql.
  std::set<std::size_t> yes_no_columns;

 private:
  std::mutex mutex_;
  const ReadOptions* listener_ = nullptr;
  std::vector<Diagnostic>* heard_ = nullptr;
  std::unique_ptr<OpenTable> table_;
};

}  // namespace pql
