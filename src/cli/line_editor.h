#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cli/console.h"

struct editline;
struct history;

namespace pql::cli {

/// Reads lines through libedit, with history, and with completion on Tab.
class LineEditor {
 public:
  struct Completion {
    /// What the word being typed must be the start of, in any letter case.
    std::string name;
    /// What replaces it.
    std::string spelling;
  };

  /// History is kept between runs in `history_path`, unless that is empty.
  LineEditor(std::vector<Completion> completions, std::string history_path, Console& console);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;
  ~LineEditor();

  /// Nothing at the end of input. Ctrl-C gives an empty line.
  std::optional<std::string> read_line();

 private:
  static unsigned char on_tab(editline* editor, int key);
  unsigned char complete();

  std::vector<Completion> completions_;
  std::string history_path_;
  Console& console_;
  editline* editor_;
  struct history* history_;
};

}  // namespace pql::cli
