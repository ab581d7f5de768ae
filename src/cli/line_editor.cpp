#include "cli/line_editor.h"

#include <fmt/format.h>
#include <histedit.h>

#include <clocale>
#include <cstdio>

#include "cli/words.h"
#include "pql/text.h"

namespace pql::cli {
namespace {

/// Loaded when it is needed, since linking it and its three libraries would slow the start of every command.
struct Libedit {
  template <class Function>
  static Function* load(const char* name) {
    return reinterpret_cast<Function*>(line_editor_function(name));
  }

  decltype(::el_init)* el_init = load<decltype(::el_init)>("el_init");
  decltype(::el_end)* el_end = load<decltype(::el_end)>("el_end");
  decltype(::el_set)* el_set = load<decltype(::el_set)>("el_set");
  decltype(::el_wset)* el_wset = load<decltype(::el_wset)>("el_wset");
  decltype(::el_get)* el_get = load<decltype(::el_get)>("el_get");
  decltype(::el_gets)* el_gets = load<decltype(::el_gets)>("el_gets");
  decltype(::el_line)* el_line = load<decltype(::el_line)>("el_line");
  decltype(::el_deletestr)* el_deletestr = load<decltype(::el_deletestr)>("el_deletestr");
  decltype(::el_insertstr)* el_insertstr = load<decltype(::el_insertstr)>("el_insertstr");
  decltype(::history)* history = load<decltype(::history)>("history");
  decltype(::history_init)* history_init = load<decltype(::history_init)>("history_init");
  decltype(::history_end)* history_end = load<decltype(::history_end)>("history_end");
};

const Libedit& libedit() {
  static const Libedit loaded;
  return loaded;
}

const char* prompt(EditLine* /*editor*/) { return "pql> "; }

bool is_name_byte(char c) { return is_letter(c) || (c & 0x80) != 0 || contains(std::string_view("0123456789_.:"), c); }
bool is_same_letter(char a, char b) { return a == b || (is_letter(a) && (a ^ b) == ('a' ^ 'A')); }
/// Of a character in UTF-8.
bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

std::string common_start(const std::vector<const LineEditor::Completion*>& matches) {
  std::string_view common = matches.front()->name;
  for (const LineEditor::Completion* match : matches) {
    const auto same = std::ranges::mismatch(common, match->name, is_same_letter).in1 - common.begin();
    auto size = static_cast<std::size_t>(same);
    while (size < common.size() && is_continuation(common[size])) --size;
    common = common.substr(0, size);
  }
  return std::string(common);
}

editline* open_editor() {
  // libedit reads keys by the locale, and expressions are UTF-8 whatever that is. Nothing else in pql uses a locale.
  if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr) std::setlocale(LC_CTYPE, "");
  return libedit().el_init("pql", stdin, stdout, stderr);
}

}  // namespace

LineEditor::LineEditor(std::vector<Completion> completions, std::string history_path, Console& console)
    : completions_(std::move(completions)),
      history_path_(std::move(history_path)),
      console_(console),
      editor_(open_editor()),
      history_(libedit().history_init()) {
  HistEvent event;
  libedit().history(history_, &event, H_SETSIZE, 1000);
  libedit().history(history_, &event, H_SETUNIQUE, 1);
  if (!history_path_.empty()) libedit().history(history_, &event, H_LOAD, history_path_.c_str());
  libedit().el_set(editor_, EL_HIST, libedit().history, history_);
  libedit().el_set(editor_, EL_EDITOR, "emacs");
  libedit().el_set(editor_, EL_SIGNAL, 1);
  libedit().el_set(editor_, EL_CLIENTDATA, this);
  libedit().el_set(editor_, EL_PROMPT, prompt);
  // el_set would leak copies of these texts.
  libedit().el_wset(editor_, EL_ADDFN, L"complete", L"Complete a name", on_tab);
  libedit().el_set(editor_, EL_BIND, "^I", "complete", nullptr);
  libedit().el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  libedit().el_set(editor_, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
  libedit().el_set(editor_, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
}

LineEditor::~LineEditor() {
  libedit().el_end(editor_);
  libedit().history_end(history_);
}

std::optional<std::string> LineEditor::read_line() {
  const InterruptWatch watch;
  int count = 0;
  const char* text = libedit().el_gets(editor_, &count);
  if (text == nullptr) {
    if (console_.is_terminal()) console_.print("\n");
    return InterruptWatch::was_interrupted() ? std::optional<std::string>("") : std::nullopt;
  }
  std::string line(trimmed(text));
  HistEvent event;
  if (!line.empty()) libedit().history(history_, &event, H_ENTER, line.c_str());
  if (!line.empty() && !history_path_.empty()) libedit().history(history_, &event, H_SAVE, history_path_.c_str());
  return line;
}

unsigned char LineEditor::on_tab(editline* editor, int /*key*/) {
  void* self = nullptr;
  libedit().el_get(editor, EL_CLIENTDATA, &self);
  try {
    return static_cast<LineEditor*>(self)->complete();
  } catch (...) {
    return CC_FATAL;  // no exception may pass through C
  }
}

unsigned char LineEditor::complete() {
  const LineInfo* line = libedit().el_line(editor_);
  const char* start = line->cursor;
  while (start > line->buffer && is_name_byte(start[-1])) --start;
  const std::string typed(start, line->cursor);
  std::vector<const Completion*> matches;
  // Where the case as typed fits something, AR means AREA and not area().
  for (const bool exact_case : {true, false}) {
    for (const Completion& completion : completions_) {
      if (exact_case ? completion.name.starts_with(typed)
                     : text::fold_case(completion.name).starts_with(text::fold_case(typed)))
        matches.push_back(&completion);
    }
    if (!matches.empty()) break;
  }
  if (matches.empty()) return CC_REFRESH_BEEP;
  std::string replacement = matches.front()->spelling;
  if (matches.size() > 1) {
    replacement = common_start(matches);
    replacement.erase(std::ranges::find_if_not(replacement, is_name_byte), replacement.end());
  }
  if (matches.size() == 1 || replacement.size() > typed.size()) {
    libedit().el_deletestr(editor_,
                           static_cast<int>(std::ssize(typed) - std::ranges::count_if(typed, is_continuation)));
    libedit().el_insertstr(editor_, replacement.c_str());
    return CC_REFRESH;
  }
  std::vector<std::string> names;
  names.reserve(matches.size());
  for (const Completion* match : matches) names.push_back(text::printable(match->spelling));
  console_.print(fmt::format("\n{}\n", fmt::join(names, "  ")));
  return CC_REDISPLAY;
}

}  // namespace pql::cli
