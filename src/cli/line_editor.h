// line_editor_posix.cpp and line_editor_windows.cpp each have the editor for one system.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/completion.h"

namespace pql::cli {

/// Reads lines from a terminal, with history, and with completion on Tab.
class LineEditor {
 public:
  static constexpr const char* prompt = "pql> ";
  static constexpr int history_lines = 1000;

  LineEditor() = default;
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;
  virtual ~LineEditor() = default;

  /// Nothing at the end of input. Ctrl-C gives an empty line.
  virtual std::optional<std::string> read_line() = 0;
};

/// History is kept between runs in `history_path`, unless that is empty.
std::unique_ptr<LineEditor> open_line_editor(std::vector<Completion> completions, const std::string& history_path);

}  // namespace pql::cli
