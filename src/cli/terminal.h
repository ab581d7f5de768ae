// Every call that the command itself makes to the operating system: its arguments, its streams and Ctrl-C.
// terminal_posix.cpp and terminal_windows.cpp each have one system.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pql::cli {

/// Thrown when the reader of standard output has gone away, which is no fault.
struct OutputClosed {};

enum class Stream { input, output, errors };

/// Sets the process up, so that a closed pipe or a full disk fails a write instead of ending it. Gives the arguments
/// after the program's name, in UTF-8.
std::vector<std::string> start_process(int argc, char** argv);

/// The paths that `*` and `?` match, sorted, on a system whose shells leave that to the program. Otherwise, and when
/// nothing matches, it gives the word itself.
std::vector<std::string> expand_wildcards(const std::string& word);

void write_to(Stream stream, std::string_view bytes);
bool is_terminal(Stream stream);
/// 0 when standard output is not a terminal.
std::size_t terminal_width();

bool file_exists(const std::string& path);
std::optional<std::string> environment_variable(const char* name);
/// The user's own folder.
std::optional<std::string> home_folder();

/// While one lives, Ctrl-C is noted instead of ending the process. A second Ctrl-C does end it.
class InterruptWatch {
 public:
  InterruptWatch();
  InterruptWatch(const InterruptWatch&) = delete;
  InterruptWatch& operator=(const InterruptWatch&) = delete;
  ~InterruptWatch();

  static bool was_interrupted();
};

}  // namespace pql::cli
