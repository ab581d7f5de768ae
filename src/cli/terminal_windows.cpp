// terminal.h on Windows.
#include <atomic>

#include "cli/terminal.h"
#include "win32/win32.h"

// The C library's parser of the command line, which no header declares.
extern "C" int __wgetmainargs(int* count, wchar_t*** words, wchar_t*** environment, int expands_wildcards, int* mode);

namespace pql::cli {
namespace {

// The handler of Ctrl-C can reach nothing but a global.
std::atomic<bool> interrupt_seen = false;

BOOL WINAPI note_interrupt(DWORD event) { return event == CTRL_C_EVENT && !interrupt_seen.exchange(true); }

/// Windows does the same by default, but Wine would end with the status of success.
BOOL WINAPI end_process(DWORD /*event*/) { return ::TerminateProcess(::GetCurrentProcess(), STATUS_CONTROL_C_EXIT); }

HANDLE handle_of(Stream stream) {
  return ::GetStdHandle(stream == Stream::input    ? STD_INPUT_HANDLE
                        : stream == Stream::output ? STD_OUTPUT_HANDLE
                                                   : STD_ERROR_HANDLE);
}

/// The console's attributes after a code such as `1;31`, in which 1 is bright and 30 to 37 are the colours.
WORD attributes_for(std::string_view code, WORD plain) {
  constexpr WORD foreground = FOREGROUND_RED | FOREGROUND_GREEN | FOREGROUND_BLUE;
  int attributes = plain;
  if (code == "1" || code.starts_with("1;")) attributes |= FOREGROUND_INTENSITY;
  if (code.size() >= 2 && code[code.size() - 2] == '3') {
    const int colour = code.back() - '0';
    attributes = (attributes & ~foreground) | ((colour & 1) != 0 ? FOREGROUND_RED : 0) |
                 ((colour & 2) != 0 ? FOREGROUND_GREEN : 0) | ((colour & 4) != 0 ? FOREGROUND_BLUE : 0);
  }
  return static_cast<WORD>(attributes);
}

/// Turns the escapes for colour into calls, which every console understands whatever its mode.
bool write_in_colour(HANDLE console, std::string_view text) {
  CONSOLE_SCREEN_BUFFER_INFO before{};
  ::GetConsoleScreenBufferInfo(console, &before);
  for (std::size_t start = 0; (start = text.find("\x1b[", start)) != std::string_view::npos;) {
    const std::size_t end = text.find_first_not_of("0123456789;", start + 2);
    if (end == std::string_view::npos || text[end] != 'm') {
      ++start;
      continue;
    }
    if (!win32::write_stream(console, true, text.substr(0, start))) return false;
    ::SetConsoleTextAttribute(console, attributes_for(text.substr(start + 2, end - start - 2), before.wAttributes));
    text.remove_prefix(end + 1);
    start = 0;
  }
  return win32::write_stream(console, true, text);
}

/// Windows' own matching also tries short names, by which `*.csv` would match `stands.csvt`.
bool fits(std::wstring_view pattern, std::wstring_view name) {
  // After a mismatch, the last * takes one more character.
  std::size_t after_star = std::wstring_view::npos;
  std::size_t star_end = 0;
  std::size_t at = 0;
  for (std::size_t i = 0; i < name.size();) {
    if (at < pattern.size() && pattern[at] == L'*') {
      after_star = ++at;
      star_end = i;
    } else if (at < pattern.size() && (pattern[at] == L'?' || pattern[at] == name[i])) {
      ++at;
      ++i;
    } else if (after_star != std::wstring_view::npos) {
      at = after_star;
      i = ++star_end;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of(L'*', at) == std::wstring_view::npos;
}

/// The first `settled` bytes of the pattern are to be taken as they are.
void add_matches(const std::string& pattern, std::size_t settled, std::vector<std::string>& found) {
  const std::size_t wildcard = pattern.find_first_of("*?", settled);
  if (wildcard == std::string::npos) {
    if (win32::exists(pattern)) found.push_back(pattern);
    return;
  }
  const std::size_t start = pattern.find_last_of("\\/:", wildcard) + 1;
  const std::size_t end = std::min(pattern.find_first_of("\\/", wildcard), pattern.size());
  const std::string folder = pattern.substr(0, start);
  const std::wstring wanted = win32::upper_case(win32::wide(pattern.substr(start, end - start)));
  for (const std::string& name : win32::list_folder(folder + ".")) {
    // As on Linux, a wildcard does not match a leading point. Nor does it match the lock file ~$name of Excel's.
    const bool is_hidden = (name.starts_with('.') || name.starts_with("~$")) && name[0] != pattern[start];
    if (is_hidden || name == "." || name == ".." || !fits(wanted, win32::upper_case(win32::wide(name)))) continue;
    add_matches(std::string(folder).append(name).append(pattern, end), start + name.size(), found);
  }
}

}  // namespace

std::vector<std::string> start_process(int /*argc*/, char** /*argv*/) {
  // A missing drive or library is to give an error and not a dialog, and no library is to come from the current folder.
  ::SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOOPENFILEERRORBOX);
  ::SetDllDirectoryW(L"");
  ::SetConsoleCtrlHandler(end_process, TRUE);
  // argv has lost whatever the user's code page lacks.
  int count = 0;
  int mode = 0;
  wchar_t** wide_words = nullptr;
  wchar_t** environment = nullptr;
  __wgetmainargs(&count, &wide_words, &environment, 0, &mode);
  std::vector<std::string> words;
  for (int i = 1; i < count; ++i) words.push_back(win32::utf8(wide_words[i]));
  return words;
}

std::vector<std::string> expand_wildcards(const std::string& word) {
  const std::string prefix = win32::utf8(win32::long_prefix);
  const std::size_t settled = word.starts_with(prefix) ? prefix.size() : 0;
  std::vector<std::string> found;
  if (word.find_first_of("*?", settled) != std::string::npos) add_matches(word, settled, found);
  std::ranges::sort(found);
  return found.empty() ? std::vector{word} : found;
}

void write_to(Stream stream, std::string_view bytes) {
  HANDLE handle = handle_of(stream);
  if (is_terminal(stream) ? write_in_colour(handle, bytes) : win32::write_stream(handle, false, bytes)) return;
  const DWORD code = ::GetLastError();
  if (win32::is_closed_pipe(code)) throw OutputClosed{};
  throw Error(ErrorKind::data, std::string("cannot write standard ") + (stream == Stream::output ? "output" : "error") +
                                   ": " + win32::describe(code));
}

bool is_terminal(Stream stream) {
  static const bool known[] = {win32::is_console(handle_of(Stream::input)),
                               win32::is_console(handle_of(Stream::output)),
                               win32::is_console(handle_of(Stream::errors))};
  return known[static_cast<int>(stream)];
}

std::size_t terminal_width() {
  CONSOLE_SCREEN_BUFFER_INFO screen;
  if (::GetConsoleScreenBufferInfo(handle_of(Stream::output), &screen) == 0) return 0;
  // An older console moves to the next line once the last column is written, which would leave a blank line.
  return static_cast<std::size_t>(screen.srWindow.Right - screen.srWindow.Left);
}

bool file_exists(const std::string& path) { return win32::exists(path); }

std::optional<std::string> environment_variable(const char* name) { return win32::environment_variable(name); }

std::optional<std::string> home_folder() { return environment_variable("USERPROFILE"); }

InterruptWatch::InterruptWatch() { ::SetConsoleCtrlHandler(note_interrupt, TRUE); }

InterruptWatch::~InterruptWatch() {
  ::SetConsoleCtrlHandler(note_interrupt, FALSE);
  interrupt_seen = false;
}

bool InterruptWatch::was_interrupted() { return interrupt_seen; }

}  // namespace pql::cli
