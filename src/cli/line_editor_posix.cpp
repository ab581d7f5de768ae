// The line editor on Linux, which is libedit.
#include <dlfcn.h>
#include <histedit.h>

#include <clocale>
#include <cstdio>

#include "cli/line_editor.h"
#include "cli/terminal.h"
#include "cli/words.h"
#include "pql/error.h"

namespace pql::cli {
namespace {

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name that is being declared
#ifdef PQL_LINKS_LIBEDIT
#define PQL_LIBEDIT_FUNCTION(name) decltype(::name)* name = &::name
#else
#define PQL_LIBEDIT_FUNCTION(name) decltype(::name)* name = reinterpret_cast<decltype(::name)*>(load_function(#name))

/// libedit is loaded when it is needed, since linking it and its three libraries would slow the start of every command.
void* load_function(const char* name) {
  for (const char* library : {"libedit.so.2", "libedit.so.0"}) {
    void* const handle = ::dlopen(library, RTLD_LAZY);
    void* const function = handle != nullptr ? ::dlsym(handle, name) : nullptr;
    if (function != nullptr) return function;
  }
  throw Error(ErrorKind::usage, std::string("cannot load ") + name + " from the library libedit.so.2",
              "install the package that has that library");
}
#endif
// NOLINTEND(bugprone-macro-parentheses)

struct Libedit {
  PQL_LIBEDIT_FUNCTION(el_init);
  PQL_LIBEDIT_FUNCTION(el_end);
  PQL_LIBEDIT_FUNCTION(el_set);
  PQL_LIBEDIT_FUNCTION(el_wset);
  PQL_LIBEDIT_FUNCTION(el_get);
  PQL_LIBEDIT_FUNCTION(el_gets);
  PQL_LIBEDIT_FUNCTION(el_line);
  PQL_LIBEDIT_FUNCTION(el_deletestr);
  PQL_LIBEDIT_FUNCTION(el_insertstr);
  PQL_LIBEDIT_FUNCTION(history);
  PQL_LIBEDIT_FUNCTION(history_init);
  PQL_LIBEDIT_FUNCTION(history_end);
};

const Libedit& libedit() {
  static const Libedit loaded;
  return loaded;
}

const char* show_prompt(EditLine* /*editor*/) { return LineEditor::prompt; }

editline* open_editor() {
  // libedit reads keys by the locale, and expressions are UTF-8 whatever that is. Nothing else in pql uses a locale.
  if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) std::setlocale(LC_CTYPE, "");
  return libedit().el_init("pql", stdin, stdout, stderr);
}

class LibeditEditor final : public LineEditor {
 public:
  LibeditEditor(std::vector<Completion> completions, std::string history_path);
  ~LibeditEditor() override;

  std::optional<std::string> read_line() override;

 private:
  static unsigned char on_tab(editline* editor, int key);
  unsigned char complete_word();

  std::vector<Completion> completions_;
  std::string history_path_;
  editline* editor_ = open_editor();
  struct history* history_ = libedit().history_init();
};

LibeditEditor::LibeditEditor(std::vector<Completion> completions, std::string history_path)
    : completions_(std::move(completions)), history_path_(std::move(history_path)) {
  HistEvent event;
  libedit().history(history_, &event, H_SETSIZE, history_lines);
  libedit().history(history_, &event, H_SETUNIQUE, 1);
  if (!history_path_.empty()) libedit().history(history_, &event, H_LOAD, history_path_.c_str());
  libedit().el_set(editor_, EL_HIST, libedit().history, history_);
  libedit().el_set(editor_, EL_EDITOR, "emacs");
  libedit().el_set(editor_, EL_SIGNAL, 1);
  libedit().el_set(editor_, EL_CLIENTDATA, this);
  libedit().el_set(editor_, EL_PROMPT, show_prompt);
  // el_set would leak copies of these texts.
  libedit().el_wset(editor_, EL_ADDFN, L"complete", L"Complete a name", on_tab);
  libedit().el_set(editor_, EL_BIND, "^I", "complete", nullptr);
  libedit().el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  libedit().el_set(editor_, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
  libedit().el_set(editor_, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
}

LibeditEditor::~LibeditEditor() {
  libedit().el_end(editor_);
  libedit().history_end(history_);
}

std::optional<std::string> LibeditEditor::read_line() {
  const InterruptWatch watch;
  int count = 0;
  const char* text = libedit().el_gets(editor_, &count);
  if (text == nullptr) {
    if (is_terminal(Stream::output)) write_to(Stream::output, "\n");
    return InterruptWatch::was_interrupted() ? std::optional<std::string>("") : std::nullopt;
  }
  std::string line(trimmed(text));
  HistEvent event;
  if (!line.empty()) libedit().history(history_, &event, H_ENTER, line.c_str());
  if (!line.empty() && !history_path_.empty()) libedit().history(history_, &event, H_SAVE, history_path_.c_str());
  return line;
}

unsigned char LibeditEditor::on_tab(editline* editor, int /*key*/) {
  void* self = nullptr;
  libedit().el_get(editor, EL_CLIENTDATA, &self);
  try {
    return static_cast<LibeditEditor*>(self)->complete_word();
  } catch (...) {
    return CC_FATAL;  // no exception may pass through C
  }
}

unsigned char LibeditEditor::complete_word() {
  const LineInfo* line = libedit().el_line(editor_);
  const Completed completed = complete({line->buffer, line->cursor}, completions_);
  if (!completed.choices.empty()) {
    write_to(Stream::output, "\n" + completed.choices + "\n");
    return CC_REDISPLAY;
  }
  if (completed.replacement.empty()) return CC_REFRESH_BEEP;
  const auto characters = std::ssize(completed.word) - std::ranges::count_if(completed.word, is_continuation);
  libedit().el_deletestr(editor_, static_cast<int>(characters));
  libedit().el_insertstr(editor_, completed.replacement.c_str());
  return CC_REFRESH;
}

}  // namespace

std::unique_ptr<LineEditor> open_line_editor(std::vector<Completion> completions, const std::string& history_path) {
  return std::make_unique<LibeditEditor>(std::move(completions), history_path);
}

}  // namespace pql::cli
