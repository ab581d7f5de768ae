// Every call that the library makes to the operating system, so that a port has one file to rewrite.
// Failures are errors of kind `data`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pql::os {

class File {
 public:
  /// For reading; `-` is standard input.
  static File open(const std::string& path);
  /// For writing to what is not a regular file, such as a device or a named pipe.
  static File open_stream(const std::string& path);
  /// A file with no name, for reading and writing. It is gone once closed, however the process ends.
  static File temporary();

  File(File&& other) noexcept;
  File& operator=(File&& other) noexcept;
  ~File();

  const std::string& name() const { return name_; }
  /// Whether `size` and `read_at` work.
  bool is_seekable() const;
  std::uint64_t size() const;

  /// Fills `buffer` unless the file ends first. Threads may call it at once.
  std::size_t read_at(std::uint64_t offset, std::span<char> buffer) const;
  std::string read_at(std::uint64_t offset, std::size_t most) const;
  /// What is ready, which is nothing only at the end.
  std::size_t read_some(std::span<char> buffer);

  void write(std::string_view bytes);
  void write_at(std::uint64_t offset, std::string_view bytes);
  void truncate(std::uint64_t size);

 private:
  friend class Replacement;
  File(int descriptor, std::string name) : descriptor_(descriptor), name_(std::move(name)) {}

  int descriptor_;
  std::string name_;
};

/// New contents for a path. They have no name until `commit`, so a run that fails or is killed leaves nothing behind.
class Replacement {
 public:
  explicit Replacement(const std::string& path);

  File& file() { return file_; }

  /// Puts all of `files` in place and removes the `stale` paths, with signals held off in between.
  static void commit(std::span<Replacement* const> files, std::span<const std::string> stale = {});

 private:
  std::string give_temporary_name();

  std::string target_;
  File file_;
};

bool exists(const std::string& path);
bool is_directory(const std::string& path);
/// 0 when there is no such file.
std::uint64_t size_of(const std::string& path);
/// The names in a folder, in no order. None when it cannot be listed.
std::vector<std::string> list_folder(const std::string& path);
/// Whether `path` is a device, a pipe or an open descriptor, which can be written but not replaced.
bool is_stream(const std::string& path);
bool is_same_file(const std::string& a, const std::string& b);
/// The absolute path with links followed; empty when there is no such file.
std::optional<std::string> real_path(const std::string& path);
/// A file or a pipe, as far as its first `most` bytes.
std::string read_file(const std::string& path, std::size_t most);

std::optional<std::string> environment_variable(const std::string& name);
/// The cores that this process may use.
unsigned core_count();

/// A library that is loaded while the program runs, and then stays loaded.
class SharedLibrary {
 public:
  /// Nothing when it is not installed.
  static std::optional<SharedLibrary> open(const std::string& name);
  /// Null when it has none of this name.
  void* function(const char* name) const;

 private:
  explicit SharedLibrary(void* handle) : handle_(handle) {}

  void* handle_;
};

}  // namespace pql::os
