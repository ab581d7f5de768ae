// Every call that the command itself makes to the operating system: its streams, its signals and its line editor.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace pql::cli {

/// Thrown when the reader of standard output has gone away, which is no fault.
struct OutputClosed {};

enum class Stream { input, output, errors };

/// Makes a closed pipe and a file-size limit fail a write instead of ending the process, and keeps a closed standard
/// stream from being taken over by the next file that is opened.
void prepare_streams();

void write_to(Stream stream, std::string_view bytes);
bool is_terminal(Stream stream);
/// 0 when standard output is not a terminal.
std::size_t terminal_width();

/// Gives each piece of a file as soon as it has arrived. `-` is standard input.
void read_pieces(const std::string& path, const std::function<void(std::string_view)>& take);
bool file_exists(const std::string& path);
std::optional<std::string> environment_variable(const char* name);

/// A function of libedit, which then stays loaded.
void* line_editor_function(const char* name);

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
