// How the library raises an error, a warning or a note.
#pragma once

#include <optional>

#include "core/problems/wording.h"

namespace pql {

struct ReadOptions;

/// The code's line in the table of codes gives the kind and the severity. Throw an error, and pass a warning on:
///
///   throw Problem("repeated-key", message, hint).at(source.locate(row)).with("value", key);
class Problem : public Error {
 public:
  Problem(std::string_view problem_code, Wording what_is_wrong, Wording how_to_mend = {});

  /// For a code whose errors are of several kinds.
  Problem&& of_kind(ErrorKind other) &&;
  Problem&& at(Location where) &&;
  Problem&& see(Location where, std::string what_is_there) &&;
  /// Adds one of the details.
  Problem&& with(const char* name, std::string_view text) &&;
  Problem&& with(const char* name, double number) &&;
  Problem&& with(const char* name, std::integral auto count) && {
    details[name] = static_cast<std::int64_t>(count);
    return std::move(*this);
  }
};

/// Null unless it has this detail, as text.
const std::string* text_detail(const Diagnostic& diagnostic, const std::string& name);
/// For an error that is passed on as one of another kind. A code of its own stays.
void change_kind(Diagnostic& diagnostic, ErrorKind kind);
/// Makes a table's row the place of a problem in an expression. The expression's characters become a related place.
void move_to_row(Diagnostic& diagnostic, Location row);

/// For a problem that `other` is folded into: its fix takes on the other's edits, or goes if it cannot mend both.
void merge_edits(Diagnostic& first, const Diagnostic& other);

/// What a warning or a note is under `ignore`, `deny` and `strict`. Nothing if it is dropped.
std::optional<Severity> severity_under(const Diagnostic& diagnostic, const ReadOptions& options);
/// Throws for a code in `ignore` or `deny` that does not exist.
void require_known_codes(const ReadOptions& options);

/// The lines and columns of a range of bytes in a text.
Location location_in(std::string_view text, std::size_t begin, std::size_t end);
/// The byte at a line and a column, as `location_in` counts them.
std::size_t offset_in(std::string_view text, std::size_t line, std::size_t column);

}  // namespace pql
