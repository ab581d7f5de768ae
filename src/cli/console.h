// The program's three streams.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

#include "cli/terminal.h"
#include "pql/model.h"

namespace pql::cli {

class Console {
 public:
  Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console();

  /// To standard output, at once.
  void print(std::string_view text);
  /// To standard error. As text, a model's problem has its place before it.
  void report(const Diagnostic& diagnostic);
  void report(const ModelProblem& problem);
  /// With its place before it, if that is a column of a file.
  void report_at_place(const Diagnostic& diagnostic);
  /// A line for a person, which is left out unless standard error is a terminal.
  void tell(const std::string& line);

  /// Draws a bar on a terminal, once the work has taken a second.
  void show_progress(double share);
  void restart_clock() { started_ = Clock::now(); }

  bool is_terminal() const { return cli::is_terminal(Stream::output); }
  /// Of standard output; 0 when that is no terminal.
  std::size_t width() const { return terminal_width(); }
  bool has_colour() const { return allows_colour_ && is_terminal(); }

  /// Standard error then holds nothing but problems, each as a line of JSON.
  bool writes_json = false;

 private:
  using Clock = std::chrono::steady_clock;

  void write_error(std::string_view text);
  void clear_progress();

  bool errors_are_on_terminal_;
  bool allows_colour_;
  Clock::time_point started_ = Clock::now();
  Clock::time_point drawn_;
  bool shows_progress_ = false;
};

/// `FILE:LINE:COLUMN: `, and the problem.
std::string render_with_place(const ModelProblem& problem, bool colour);

}  // namespace pql::cli
