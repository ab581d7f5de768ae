#include "cli/terminal.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <memory>
#include <system_error>

#include "pql/error.h"

namespace pql::cli {
namespace {

// A signal handler can reach nothing but a global.
std::atomic<bool> interrupt_seen = false;

int descriptor_of(Stream stream) { return static_cast<int>(stream); }

Error system_error(std::string_view action) {
  return {ErrorKind::data, fmt::format("cannot {}: {}", action, std::generic_category().message(errno))};
}

/// Whether a call that failed should be made again. Another program may have left the stream non-blocking.
bool wait_to_retry(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd wanted{descriptor, event, 0};
  ::poll(&wanted, 1, -1);
  return true;
}

}  // namespace

void prepare_streams() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  // Opened the wrong way round, so that using the stream still fails.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (::fcntl(descriptor, F_GETFD) < 0) ::open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

void write_to(Stream stream, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor_of(stream), bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EPIPE) {
      throw OutputClosed{};
    } else if (!wait_to_retry(descriptor_of(stream), POLLOUT)) {
      throw system_error(stream == Stream::output ? "write standard output" : "write standard error");
    }
  }
}

bool is_terminal(Stream stream) { return ::isatty(descriptor_of(stream)) == 1; }

std::size_t terminal_width() {
  winsize window{};
  return ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 ? window.ws_col : 0;
}

void read_pieces(const std::string& path, const std::function<void(std::string_view)>& take) {
  const int descriptor = path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const std::string action = "read " + (path == "-" ? "standard input" : path);
  if (descriptor < 0) throw system_error(action);
  const std::unique_ptr<const int, void (*)(const int*)> closer(&descriptor, [](const int* open) { ::close(*open); });
  std::string piece(1 << 16, '\0');
  while (const ssize_t count = ::read(descriptor, piece.data(), piece.size())) {
    if (count > 0) take({piece.data(), static_cast<std::size_t>(count)});
    if (count < 0 && !wait_to_retry(descriptor, POLLIN)) throw system_error(action);
  }
}

bool file_exists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

std::optional<std::string> environment_variable(const char* name) {
  if (const char* const value = std::getenv(name)) return value;
  return {};
}

void* line_editor_function(const char* name) {
  for (const char* library : {"libedit.so.2", "libedit.so.0"}) {
    void* const handle = ::dlopen(library, RTLD_LAZY);
    void* const function = handle != nullptr ? ::dlsym(handle, name) : nullptr;
    if (function != nullptr) return function;
  }
  throw Error(ErrorKind::usage, fmt::format("cannot load {} from the library libedit.so.2", name),
              "install the package that has that library");
}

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
