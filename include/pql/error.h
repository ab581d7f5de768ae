#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace pql {

/// The first five are faults in an expression. `data` is a fault in a file, `usage` one in the request.
enum class ErrorKind { syntax, name, type, evaluation, limit, data, usage };

enum class Severity { error, warning, note };

std::string_view name_of(ErrorKind kind);
std::string_view name_of(Severity severity);

/// An option with its value, apart from how a host spells it. `pql/job.h` has the table of options.
struct OptionValue {
  /// Such as `null` or `skip-last`.
  std::string option;
  /// None for a flag, and where a message only names the option.
  std::optional<std::string> value = {};
  /// For an option that takes `NAME=VALUE`, the name.
  std::string name = {};

  friend bool operator==(const OptionValue&, const OptionValue&) = default;
};

/// A problem: an error, a warning or a note. Text that does not apply is empty. Its wording may change in any release,
/// so a program should rely on the code, the location, the details and the fixes.
struct Diagnostic {
  /// Lines and characters count from 1, and 0 is unknown. The end is just past the last character. A table's row has
  /// only a line, which may be a record. Characters without a file are those of `source`.
  struct Location {
    std::string file = {};
    std::size_t line = 0;
    std::size_t column = 0;
    std::size_t end_line = 0;
    std::size_t end_column = 0;

    friend bool operator==(const Location&, const Location&) = default;
  };
  struct Related {
    Location location;
    std::string message;
  };
  /// `text` replaces the characters at the location.
  struct Edit {
    Location location;
    std::string text;
  };
  /// Applied as it stands, it gives the right answer. It has either options to add, or edits that do not overlap.
  struct Fix {
    std::string title;
    std::vector<OptionValue> options = {};
    std::vector<Edit> edits = {};
  };
  /// Where one of the texts speaks of options, or of a command, which each host spells in its own way.
  struct Mention {
    enum class Part { message, hint, context, origin };

    std::vector<OptionValue> options;
    /// Such as `query` or `model check`, and the file to give it. Both may be empty.
    std::string command = {};
    std::string file = {};
    /// The options are those of a fix.
    bool is_fix = false;
    Part part = Part::message;
    /// What stands there now, and at which byte.
    std::string spelling = {};
    std::size_t offset = 0;
  };
  using Detail = std::variant<std::int64_t, double, std::string>;

  ErrorKind kind = ErrorKind::evaluation;
  Severity severity = Severity::error;
  std::string message;
  /// How to mend it.
  std::string hint;
  /// The expression, and the bytes of it that are at fault.
  std::string source;
  std::size_t offset = 0;
  std::size_t length = 0;
  /// Where the expression came from, such as `--where`.
  std::string origin;
  /// The line of the file and the values involved.
  std::string context;
  /// For a fault during evaluation, the position of the first row that failed.
  std::optional<std::int64_t> row;
  /// Such as `totals-row`. It keeps its meaning in later releases. `pql/problems.h` lists them all.
  std::string code = {};
  Location location = {};
  std::vector<Related> related = {};
  /// What it is about, such as the `column`, the `value` or the count of `rows`.
  std::map<std::string, Detail> details = {};
  /// The safest first.
  std::vector<Fix> fixes = {};
  std::vector<Mention> mentions = {};

  /// Where the fault starts in `source`, counting characters from 1.
  std::size_t column() const;
  /// The message with the code, the source with a caret, the context and the hint, a line each.
  std::string render(bool colour = false) const;
  /// One line, without its end, as `--diagnostics json` writes it. `count` is the like problems that it stands for.
  std::string json(std::size_t count = 1) const;
  /// The texts spell options as the command does. This puts a host's own spelling in the place of each.
  void respell(const std::function<std::string(const Mention&)>& spelling_of);
};

/// The one exception that the library throws for a fault in its input.
class Error : public std::exception, public Diagnostic {
 public:
  explicit Error(Diagnostic diagnostic) : Diagnostic(std::move(diagnostic)) {}
  /// With the general code for its kind, such as `wrong-usage`.
  Error(ErrorKind error_kind, std::string what_is_wrong, std::string how_to_mend = {});

  const char* what() const noexcept override { return message.c_str(); }
};

/// The output's path is a pipe whose reader has gone away. A command may want to end quietly.
class ClosedPipe : public Error {
 public:
  using Error::Error;
};

}  // namespace pql
