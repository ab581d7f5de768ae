#include "cli/console.h"

#include <fmt/format.h>

#include <utility>

namespace pql::cli {

using namespace std::chrono_literals;

Console::Console()
    : errors_are_on_terminal_(cli::is_terminal(Stream::errors)),
      allows_colour_(environment_variable("NO_COLOR").value_or("").empty() && environment_variable("TERM") != "dumb") {}

Console::~Console() { clear_progress(); }

void Console::print(std::string_view text) {
  if (shows_progress_ && is_terminal()) clear_progress();
  write_to(Stream::output, text);
}

void Console::report(const Diagnostic& diagnostic, const std::string& prefix) {
  clear_progress();
  if (writes_json) return write_error(diagnostic.json() + "\n");
  write_error(prefix + diagnostic.render(allows_colour_ && errors_are_on_terminal_));
}

void Console::warn(const Diagnostic& warning) {
  if (!is_strict_ || warning.severity != Severity::warning) return report(warning);
  Diagnostic error = warning;
  error.severity = Severity::error;
  throw Error(std::move(error));
}

void Console::show_progress(double share) {
  if (!errors_are_on_terminal_) return;
  if (share >= 1) return clear_progress();
  const Clock::time_point now = Clock::now();
  if (now - started_ < 1s || now - drawn_ < 100ms) return;
  constexpr std::size_t width = 30;
  write_error(fmt::format("\r[{:<{}}] {:3.0f}%", std::string(static_cast<std::size_t>(share * width), '#'), width,
                          share * 100));
  drawn_ = now;
  shows_progress_ = true;
}

void Console::clear_progress() {
  if (std::exchange(shows_progress_, false)) write_error(fmt::format("\r{:40}\r", ""));
}

void Console::write_error(std::string_view text) {
  try {
    write_to(Stream::errors, text);
  } catch (...) {
    // There is nowhere left to say so.
  }
}

}  // namespace pql::cli
