#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pql {

/// The folders that are made for some outputs. Those that are still empty at the end are removed again.
class NewFolders {
 public:
  NewFolders() = default;
  NewFolders(const NewFolders&) = delete;
  NewFolders& operator=(const NewFolders&) = delete;
  ~NewFolders();

  /// With any above it. `folder` is empty, or ends in a separator.
  void make(std::string_view folder);

 private:
  std::vector<std::string> made_;
};

}  // namespace pql
