// Reads a ZIP archive through minizip. A member's name only finds it in the archive, and is never used as a path.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/os.h"

namespace pql {

/// Threads may share one.
class ZipArchive {
 public:
  struct Member {
    /// In UTF-8, with `/` between folders.
    std::string name;
    std::uint64_t bytes = 0;
    std::uint64_t packed_bytes = 0;
    unsigned long method = 0;
    bool is_encrypted = false;
    /// Where minizip finds it.
    std::uint64_t directory_offset = 0;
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
  void check_readable(const Member& member) const;

  std::shared_ptr<os::File> file_;
  std::string name_;
  std::vector<Member> members_;
};

}  // namespace pql
