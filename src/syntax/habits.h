// Recognises what SQL, Python and word processors make people type, and says how PQL spells it.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/span.h"

namespace pql {

/// A fault of `length` bytes at the start of the text that was examined.
struct Habit {
  std::size_t length = 0;
  std::string message;
  std::string hint;
  /// Empty unless it is certain what is meant.
  std::string replacement = {};

  /// For the habit that starts `at` this byte. Its replacement may also cover the operand before it.
  Error error(std::string_view source, std::size_t at, std::size_t replaced_from) const;
};

/// Quotes of other kinds, `<>`, comments and the like.
std::optional<Habit> foreign_symbol(std::string_view rest);
/// `'it''s'`.
Habit doubled_quote(std::string_view rest);
std::string unclosed_string_hint(std::string_view rest);

/// `is null`, `not in`, `between`, `like`, `**` and `in (...)`, in the text that follows `operand`.
std::optional<Habit> foreign_operator(std::string_view operand, std::string_view rest);

/// The comparison that `rest` starts with, as in the text after the `not` of `not AGE > 5`. Empty if there is none.
std::string leading_comparison(std::string_view rest);

}  // namespace pql
