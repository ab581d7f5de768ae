// The line editor on Windows. The console's own cannot keep its history between runs, and libedit does not run there.
// A line that is longer than the window scrolls sideways, so that a carriage return is enough to draw it again.
#include "cli/line_editor.h"
#include "cli/terminal.h"
#include "cli/words.h"
#include "win32/win32.h"

namespace pql::cli {
namespace {

constexpr wchar_t control(char letter) { return static_cast<wchar_t>(letter - '@'); }

/// Each key that edits is given as the control character that does the same in libedit.
constexpr wchar_t delete_key = 0x7F;
constexpr wchar_t word_left_key = control('\\');
constexpr wchar_t word_right_key = control(']');

/// 0 for a key that does nothing.
wchar_t meaning_of(const KEY_EVENT_RECORD& key) {
  // A character that is typed as Alt and a number comes when Alt is let go.
  if (key.bKeyDown == 0) return key.wVirtualKeyCode == VK_MENU ? key.uChar.UnicodeChar : L'\0';
  const bool has_control = (key.dwControlKeyState & (LEFT_CTRL_PRESSED | RIGHT_CTRL_PRESSED)) != 0;
  switch (key.wVirtualKeyCode) {
    case VK_LEFT: return has_control ? word_left_key : control('B');
    case VK_RIGHT: return has_control ? word_right_key : control('F');
    case VK_UP: return control('P');
    case VK_DOWN: return control('N');
    case VK_HOME: return control('A');
    case VK_END: return control('E');
    case VK_DELETE: return delete_key;
    case VK_BACK: return has_control ? control('W') : control('H');
    case VK_ESCAPE: return control('U');
    default: return key.uChar.UnicodeChar;
  }
}

/// While one lives, every key comes at once and unseen. The console keeps its own shortcuts, such as Ctrl-V.
class Keyboard {
 public:
  Keyboard() {
    ::GetConsoleMode(input_, &mode_);
    ::SetConsoleMode(input_, mode_ & ~DWORD{ENABLE_LINE_INPUT | ENABLE_ECHO_INPUT | ENABLE_VIRTUAL_TERMINAL_INPUT});
  }
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;
  ~Keyboard() { ::SetConsoleMode(input_, mode_); }

  /// 0 when the console has gone.
  wchar_t next_key() {
    while (repeats_ == 0 || key_ == 0) {
      while (::WaitForSingleObject(input_, 50) == WAIT_TIMEOUT) {
        if (InterruptWatch::was_interrupted()) return control('C');
      }
      INPUT_RECORD event;
      DWORD count = 0;
      if (::ReadConsoleInputW(input_, &event, 1, &count) == 0) return 0;
      key_ = event.EventType == KEY_EVENT ? meaning_of(event.Event.KeyEvent) : L'\0';
      repeats_ = std::max<int>(event.Event.KeyEvent.wRepeatCount, 1);
    }
    --repeats_;
    return key_;
  }

 private:
  InterruptWatch watch_;
  HANDLE input_ = ::GetStdHandle(STD_INPUT_HANDLE);
  DWORD mode_ = 0;
  wchar_t key_ = 0;
  int repeats_ = 0;
};

/// The lines of earlier runs and of this one, in a file of UTF-8.
class History {
 public:
  explicit History(const std::string& path) : path_(win32::native_path(path)) {
    const win32::Handle file = win32::open_file(path_, GENERIC_READ);
    std::string bytes(file ? std::min<std::size_t>(::GetFileSize(file.get(), nullptr), 1 << 24) : 0, '\0');
    DWORD count = 0;
    if (file) ::ReadFile(file.get(), bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr);
    std::string_view rest(bytes.data(), count);
    for (std::size_t end = 0; (end = rest.find('\n')) != std::string_view::npos; rest.remove_prefix(end + 1))
      lines.push_back(win32::wide(trimmed(rest.substr(0, end))));
  }

  void add(const std::wstring& line) {
    if (line.empty() || (!lines.empty() && lines.back() == line)) return;
    lines.push_back(line);
    if (std::ssize(lines) > LineEditor::history_lines)
      lines.erase(lines.begin(), lines.end() - LineEditor::history_lines);
    std::string bytes;
    for (const std::wstring& each : lines) bytes += win32::utf8(each) + "\n";
    if (const win32::Handle file = win32::open_file(path_, GENERIC_WRITE, CREATE_ALWAYS))
      win32::write_stream(file.get(), false, bytes);
  }

  std::vector<std::wstring> lines;

 private:
  std::wstring path_;
};

/// At most. Chinese and the like take two columns.
std::size_t columns_of(std::wstring_view text) {
  return text.size() + static_cast<std::size_t>(std::ranges::count_if(text, [](wchar_t c) { return c >= 0x1100; }));
}

class ConsoleEditor final : public LineEditor {
 public:
  ConsoleEditor(std::vector<Completion> completions, const std::string& history_path)
      : completions_(std::move(completions)), history_(history_path) {}

  std::optional<std::string> read_line() override {
    Keyboard keyboard;
    set_line({});
    recalled_ = history_.lines.size();
    for (;;) {
      draw();
      const wchar_t key = keyboard.next_key();
      const bool ends_input = key == 0 || (line_.empty() && (key == control('D') || key == control('Z')));
      if (!ends_input && key != L'\r' && key != L'\n' && key != control('C')) {
        edit(key);
        continue;
      }
      leave_line();
      if (ends_input) return {};
      std::string line(key == control('C') ? "" : trimmed(win32::utf8(line_)));
      history_.add(win32::wide(line));
      return line;
    }
  }

 private:
  void edit(wchar_t key) {
    switch (key) {
      case control('A'): cursor_ = 0; break;
      case control('E'): cursor_ = line_.size(); break;
      case control('B'): cursor_ = before(cursor_); break;
      case control('F'): cursor_ = after(cursor_); break;
      case word_left_key: cursor_ = word_start(); break;
      case word_right_key:
        cursor_ = std::min(line_.find_first_not_of(L' ', line_.find(L' ', cursor_)), line_.size());
        break;
      case control('H'): replace(before(cursor_), cursor_); break;
      case control('D'):
      case delete_key: replace(cursor_, after(cursor_)); break;
      case control('W'): replace(word_start(), cursor_); break;
      case control('K'): replace(cursor_, line_.size()); break;
      case control('U'): set_line({}); break;
      case control('P'): recall(recalled_ - (recalled_ > 0 ? 1 : 0)); break;
      case control('N'): recall(std::min(recalled_ + 1, history_.lines.size())); break;
      case control('R'): search_history(); break;
      case L'\t': complete_word(); break;
      default:
        if (key >= L' ') replace(cursor_, cursor_, {&key, 1});
    }
  }

  // A character beyond the first 65,536 takes two units of UTF-16.
  std::size_t before(std::size_t at) const {
    return at == 0 ? 0 : at - (at > 1 && IS_LOW_SURROGATE(line_[at - 1]) ? 2 : 1);
  }
  std::size_t after(std::size_t at) const {
    return std::min(at + (IS_HIGH_SURROGATE(line_[at]) ? 2 : 1), line_.size());
  }

  std::size_t word_start() const {
    const std::wstring_view typed(line_.data(), cursor_);
    return typed.substr(0, typed.find_last_not_of(L' ') + 1).rfind(L' ') + 1;
  }

  void replace(std::size_t from, std::size_t to, std::wstring_view text = {}) {
    line_.replace(from, to - from, text);
    cursor_ = from + text.size();
    draft_ = line_;
  }

  void set_line(std::wstring_view text) { replace(0, line_.size(), text); }

  void recall(std::size_t entry) {
    recalled_ = entry;
    line_ = entry < history_.lines.size() ? history_.lines[entry] : draft_;
    cursor_ = line_.size();
  }

  /// Goes back to the next line that holds what was typed.
  void search_history() {
    for (std::size_t entry = recalled_; entry-- > 0;) {
      if (history_.lines[entry].find(draft_) != std::wstring::npos) return recall(entry);
    }
  }

  void complete_word() {
    const Completed completed = complete(win32::utf8({line_.data(), cursor_}), completions_);
    if (!completed.replacement.empty())
      replace(cursor_ - win32::wide(completed.word).size(), cursor_, win32::wide(completed.replacement));
    if (completed.choices.empty()) return;
    leave_line();
    show(win32::wide(completed.choices) + L"\n");
  }

  std::size_t columns_for_text() const {
    const std::size_t width = terminal_width();
    return std::max<std::size_t>(width > 0 ? width : 79, 20) - prompt_.size();
  }

  void draw() {
    const std::wstring_view line = line_;
    const std::size_t room = columns_for_text();
    first_shown_ = std::min(first_shown_, cursor_ - std::min(cursor_, room / 4));
    while (columns_of(line.substr(first_shown_, cursor_ - first_shown_)) > room) first_shown_ = after(first_shown_);
    std::wstring_view shown = line.substr(first_shown_, room);
    while (columns_of(shown) > room) shown.remove_suffix(1);
    // To write the text before the cursor again puts the cursor in its place.
    show(overwriting(shown) + L"\r" + prompt_ + std::wstring(shown.substr(0, cursor_ - first_shown_)));
    drawn_columns_ = columns_of(shown);
  }

  /// Shows the whole line, and moves below it.
  void leave_line() {
    show(overwriting(line_) + L"\n");
    drawn_columns_ = 0;
  }

  /// With enough blanks after it to cover what was drawn before.
  std::wstring overwriting(std::wstring_view text) const {
    const std::size_t room = columns_for_text();
    const std::size_t blanks =
        std::min(drawn_columns_ - std::min(drawn_columns_, text.size()), room - std::min(room, columns_of(text)));
    return L"\r" + prompt_ + std::wstring(text) + std::wstring(blanks, L' ');
  }

  /// When the answers go to a file, the typing must not.
  static void show(std::wstring_view text) {
    write_to(is_terminal(Stream::output) ? Stream::output : Stream::errors, win32::utf8(text));
  }

  const std::wstring prompt_ = win32::wide(prompt);
  std::vector<Completion> completions_;
  History history_;
  std::wstring line_;
  /// The line as it was last edited, which the arrow keys come back to.
  std::wstring draft_;
  std::size_t cursor_ = 0;
  std::size_t recalled_ = 0;
  std::size_t first_shown_ = 0;
  std::size_t drawn_columns_ = 0;
};

}  // namespace

std::unique_ptr<LineEditor> open_line_editor(std::vector<Completion> completions, const std::string& history_path) {
  return std::make_unique<ConsoleEditor>(std::move(completions), history_path);
}

}  // namespace pql::cli
