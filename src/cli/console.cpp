#include "cli/console.h"

#include <fmt/format.h>

#include <utility>

#include "pql/text.h"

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

void Console::report(const Diagnostic& diagnostic) {
  clear_progress();
  write_error(writes_json ? diagnostic.json() + "\n" : diagnostic.render(allows_colour_ && errors_are_on_terminal_));
}

void Console::report(const ModelProblem& problem) {
  clear_progress();
  write_error(writes_json ? problem.json(problem.count) + "\n"
                          : render_with_place(problem, allows_colour_ && errors_are_on_terminal_));
}

void Console::report_at_place(const Diagnostic& diagnostic) {
  const Diagnostic::Location& place = diagnostic.location;
  if (writes_json || place.file.empty() || place.column == 0) return report(diagnostic);
  report(ModelProblem{diagnostic, place.file, place.line, place.column});
}

void Console::tell(const std::string& line) {
  clear_progress();
  if (errors_are_on_terminal_ && !writes_json) write_error(line + "\n");
}

std::string render_with_place(const ModelProblem& problem, bool colour) {
  return fmt::format("{}:{}:{}: {}", text::printable(problem.file), problem.file_line, problem.file_column,
                     problem.render(colour));
}

void Console::show_progress(double share) {
  if (!errors_are_on_terminal_ || writes_json) return;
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
