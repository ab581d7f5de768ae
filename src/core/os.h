// Every call to the operating system, so that a port has one file to rewrite. Failures are errors of kind `data`.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pql::os {

/// Thrown when the reader of a pipe has gone away, which is no fault.
struct ClosedPipe {};

class File {
 public:
  /// For reading; `-` is standard input.
  static File open(const std::string& path);
  /// For writing to what is not a regular file, such as a device or a named pipe.
  static File open_stream(const std::string& path);
  /// A file with no name, for reading and writing. It is gone once closed, however the process ends.
  static File temporary();
  static File standard_output();
  static File standard_error();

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

  bool is_terminal() const;
  /// 0 when it is not a terminal.
  std::size_t terminal_width() const;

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
/// Whether `path` is a device, a pipe or an open descriptor, which can be written but not replaced.
bool is_stream(const std::string& path);
bool is_same_file(const std::string& a, const std::string& b);
/// The absolute path with links followed; empty when there is no such file.
std::optional<std::string> real_path(const std::string& path);
/// A file or a pipe, as far as its first `most` bytes.
std::string read_file(const std::string& path, std::size_t most);

std::optional<std::string> environment_variable(const std::string& name);
/// A function of the first of these shared libraries that is installed, which then stays loaded.
void* library_function(std::initializer_list<const char*> libraries, const char* name);
/// The cores that this process may use.
unsigned core_count();

/// Makes a closed pipe and a file-size limit fail the write instead of ending the process.
void report_write_failures();

/// While one lives, Ctrl-C is noted instead of ending the process. A second Ctrl-C does end it.
class InterruptWatch {
 public:
  InterruptWatch();
  InterruptWatch(const InterruptWatch&) = delete;
  InterruptWatch& operator=(const InterruptWatch&) = delete;
  ~InterruptWatch();

  static bool was_interrupted();
};

}  // namespace pql::os
