#pragma once

#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace pql {

/// The first five are faults in an expression. `data` is a fault in a file, `usage` one in the request.
enum class ErrorKind { syntax, name, type, evaluation, limit, data, usage };

enum class Severity { error, warning, note };

std::string_view name_of(ErrorKind kind);
std::string_view name_of(Severity severity);

/// What an error or a warning has to say. Text that does not apply is empty.
struct Diagnostic {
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

  /// Where the fault starts in `source`, counting characters from 1.
  std::size_t column() const;
  /// The message, the source with a caret, the context and the hint, a line each.
  std::string render(bool colour = false) const;
};

/// The one exception that the library throws for a fault in its input.
class Error : public std::exception, public Diagnostic {
 public:
  explicit Error(Diagnostic diagnostic) : Diagnostic(std::move(diagnostic)) {}
  Error(ErrorKind error_kind, std::string what_is_wrong, std::string how_to_mend = {});

  const char* what() const noexcept override { return message.c_str(); }
};

/// The output's path is a pipe whose reader has gone away. A command may want to end quietly.
class ClosedPipe : public Error {
 public:
  using Error::Error;
};

}  // namespace pql
