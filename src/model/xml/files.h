#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/problems.h"

namespace pql {

/// The files of a model. Only those that the host has given, or that are in the allowed folders, are read, and a URL is
/// never fetched.
class ModelFiles {
 public:
  ModelFiles(const ModelSource& source, const std::vector<std::string>& allowed_folders, Problems& problems);

  const XmlFile& main() const { return files_.front(); }

  /// The path of a file that is named at `place`. When it is absent or out of bounds, that is reported, unless
  /// `quietly`.
  std::optional<std::string> resolve(std::string_view name, SourceLocation place, bool quietly = false) {
    return resolve_from(place.file->path, name, place, quietly);
  }
  /// The same for a name that is relative to the file `base`.
  std::optional<std::string> resolve_from(std::string_view base, std::string_view name, SourceLocation place,
                                          bool quietly);
  /// Each file is read once.
  const XmlFile& read(const std::string& path);
  /// The bytes that the host has given for a path. Nothing for a file on disk.
  std::optional<std::string_view> given(const std::string& path) const;

  bool has_resolved(const std::string& path) const;

  /// What a file that was not read would have defined is unknown.
  bool is_incomplete() const { return is_incomplete_; }
  std::size_t bytes_read() const { return bytes_read_; }

 private:
  struct Found {
    /// In the letter case that it has on disk.
    std::string path;
    /// With links followed as far as the path exists.
    std::string real_path;
    bool is_file = false;
  };

  void allow(std::string_view folder);
  /// The system is asked once for each path, which on a network drive takes a while.
  const Found& look_up(const std::string& path);
  bool is_on_another_machine(const std::string& path) const;

  std::vector<std::string> folders_;
  bool reads_folder_;
  /// By their paths, in folded case.
  std::map<std::string, std::string> given_;
  /// Of those folders, as they were typed and as they really are.
  std::vector<std::string> roots_;
  Problems& problems_;
  std::deque<XmlFile> files_;
  std::map<std::string, Found> found_;
  std::map<std::string, const XmlFile*> by_real_path_;
  std::size_t bytes_read_ = 0;
  bool is_incomplete_ = false;
};

}  // namespace pql
