#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/os.h"

namespace pql {

/// The files that have a table's name and other extensions, such as the parts of a shapefile. They lie in a folder or
/// in an archive. Threads may share this.
class Siblings {
 public:
  virtual ~Siblings() = default;

  /// For messages. Nothing when there is no such file.
  virtual std::optional<std::string> name(std::string_view extension) const = 0;
  /// These two are for a file that has a `name`.
  virtual std::shared_ptr<os::File> open(std::string_view extension) const = 0;
  virtual std::string read_start(std::string_view extension, std::size_t most) const = 0;

  /// All of a small file, if there is one.
  std::optional<std::string> text(std::string_view extension) const {
    if (!name(extension)) return {};
    return read_start(extension, std::size_t{1} << 20);
  }
};

std::shared_ptr<const Siblings> siblings_on_disk(const std::string& path);
std::shared_ptr<const Siblings> no_siblings();

/// `-` is standard input. What cannot be read twice, such as a pipe, is copied to a temporary file.
std::shared_ptr<os::File> open_seekable(const std::string& path);

}  // namespace pql
