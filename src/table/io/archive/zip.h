// Reads a ZIP archive through libzip. A member's name only finds it in the archive, and is never used as a path.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/os.h"

namespace pql {

/// Threads may share one.
class ZipArchive {
 public:
  struct Member {
    /// In UTF-8 with its accents composed, and with `/` between folders.
    std::string name;
    /// As the format's standard spells it, and so as GDAL finds it.
    std::string standard_name;
    std::uint64_t bytes = 0;
    std::uint64_t packed_bytes = 0;
    int method = 0;
    bool is_encrypted = false;
    std::uint64_t number = 0;
  };

  /// `name` is for messages.
  ZipArchive(std::shared_ptr<os::File> file, std::string name);

  const std::string& name() const { return name_; }
  /// Without the folders.
  const std::vector<Member>& members() const { return members_; }
  /// In any letter case. Null when there is none.
  const Member* find(std::string_view name) const;

  /// Gives the contents piece by piece, until `take` returns false. A member that is read to its end is verified.
  void read(const Member& member, const std::function<bool(std::string_view)>& take) const;
  std::string read_start(const Member& member, std::size_t most) const;
  /// Into a temporary file.
  std::shared_ptr<os::File> unpack(const Member& member) const;

 private:
  class Handle;

  void check_readable(const Member& member) const;

  std::string name_;
  std::shared_ptr<Handle> handle_;
  std::vector<Member> members_;
  /// Positions in `members_`, by their names with the case folded.
  std::multimap<std::string, std::size_t> by_name_;
};

}  // namespace pql
