#pragma once

#include <sqlite3.h>

#include <exception>
#include <string>

#include "core/os.h"

namespace pql {

/// Lets one SQLite connection use an open file instead of a path, so that it can read a member of an archive, and write
/// a file that has no name yet. It takes no locks and keeps no journal.
class FileVfs {
 public:
  explicit FileVfs(os::File& file);
  FileVfs(const FileVfs&) = delete;
  FileVfs& operator=(const FileVfs&) = delete;
  ~FileVfs();

  const char* name() const { return name_.c_str(); }
  /// No exception may pass through SQLite, so a failure of the file waits here.
  void rethrow_failure() const;

 private:
  struct Handle;

  static int open(sqlite3_vfs* vfs, const char* path, sqlite3_file* handle, int flags, int* granted_flags);
  static const sqlite3_io_methods* methods();
  template <class Action>
  static int attempt(sqlite3_file* handle, Action action);
  int read(std::uint64_t offset, std::span<char> page);

  os::File& file_;
  std::string name_;
  sqlite3_vfs* system_;
  sqlite3_vfs vfs_;
  std::exception_ptr failure_;
  /// The pages of a table mostly follow one another, so they are read many at a time.
  std::string ahead_;
  std::uint64_t ahead_offset_ = 0;
  std::uint64_t last_end_ = 0;
  bool has_written_ = false;
};

}  // namespace pql
