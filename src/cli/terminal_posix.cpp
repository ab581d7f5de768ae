// terminal.h on Linux.
#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include "cli/terminal.h"
#include "pql/error.h"

namespace pql::cli {
namespace {

// A signal handler can reach nothing but a global.
std::atomic<bool> interrupt_seen = false;

int descriptor_of(Stream stream) { return static_cast<int>(stream); }

Error system_error(std::string_view action) {
  return {ErrorKind::data, fmt::format("cannot {}: {}", action, std::generic_category().message(errno))};
}

/// Whether a write that failed should be made again. Another program may have left the stream non-blocking.
bool wait_to_retry(int descriptor) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd wanted{descriptor, POLLOUT, 0};
  ::poll(&wanted, 1, -1);
  return true;
}

}  // namespace

std::vector<std::string> start_process(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // The files of a query are all open at once.
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  // The next file to be opened would take the place of a closed stream. The stand-in is opened the wrong way round, so
  // that using the stream still fails.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(descriptor, F_GETFD) < 0) ::open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
  return {argv + 1, argv + argc};
}

std::vector<std::string> expand_wildcards(const std::string& word) { return {word}; }

void write_to(Stream stream, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_of(stream), bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EPIPE) {
      throw OutputClosed{};
    } else if (!wait_to_retry(descriptor_of(stream))) {
      throw system_error(stream == Stream::output ? "write standard output" : "write standard error");
    }
  }
}

bool is_terminal(Stream stream) { return ::isatty(descriptor_of(stream)) == 1; }

std::size_t terminal_width() {
  winsize window{};
  return ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
}

bool file_exists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

std::optional<std::string> environment_variable(const char* name) {
  if (const char* const value = std::getenv(name)) return value;
  return {};
}

std::optional<std::string> home_folder() { return environment_variable("HOME"); }

InterruptWatch::InterruptWatch() {
  struct sigaction note {};
  note.sa_handler = [](int) { interrupt_seen = true; };
  note.sa_flags = static_cast<int>(SA_RESETHAND);
  ::sigaction(SIGINT, &note, nullptr);
}

InterruptWatch::~InterruptWatch() {
  std::signal(SIGINT, SIG_DFL);
  interrupt_seen = false;
}

bool InterruptWatch::was_interrupted() { return interrupt_seen; }

}  // namespace pql::cli
