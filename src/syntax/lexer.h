#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/datum.h"
#include "core/span.h"
#include "syntax/operators.h"

namespace pql {

struct Token {
  /// `punctuation` is one of `(){},`. In a template, `%>` is the `end`.
  enum class Kind { end, literal, name, heading, op, punctuation };

  Kind kind = Kind::end;
  Span span;
  std::string_view text;
  Datum value;
  const Operator* op = nullptr;

  bool is(char punctuation) const { return kind == Kind::punctuation && text.front() == punctuation; }
  bool is_operator(std::string_view name) const { return kind == Kind::op && op->name() == name; }
};

/// The names of a summary's columns, such as `sum(AREA)`. Each is read as one token, since it may be no expression.
using Headings = std::span<const std::string>;

/// Cuts source into tokens. A copy can look ahead.
class Lexer {
 public:
  /// The contents of string literals go into `strings`.
  Lexer(std::string_view source, Arena& strings, std::size_t position = 0, bool in_template = false,
        Headings headings = {})
      : source_(source),
        strings_(&strings),
        start_(position),
        position_(position),
        in_template_(in_template),
        headings_(headings) {}

  Token next();

 private:
  /// The length of the longest heading that stands here, or 0.
  std::size_t heading_length(bool is_first_token) const;
  bool is_end(std::size_t position) const;
  Token number();
  Token hexadecimal();
  Token word();
  Token string();
  Token raw_string(std::size_t open);
  Token symbol();

  char at(std::size_t position) const { return position < source_.size() ? source_[position] : '\0'; }
  std::size_t skip_blanks(std::size_t position) const;
  std::size_t skip_digits(std::size_t position) const;
  /// The token from the current position up to `end`, which becomes the current position.
  Token take(Token::Kind kind, std::size_t end, Datum value = {});
  [[noreturn]] void fail(std::size_t end, std::string message, std::string hint = {}) const;

  std::string_view source_;
  Arena* strings_;
  std::size_t start_;
  std::size_t position_;
  bool in_template_;
  Headings headings_;
};

/// The end of the name that starts at `position`, which is `position` itself when none does.
std::size_t end_of_name(std::string_view source, std::size_t position);
/// Whether `text` can be written bare as the name of a column or a constant.
bool is_plain_name(std::string_view text);
/// How an expression refers to the column of this name: bare, or as `column('...')`.
std::string column_spelling(std::string_view name);

}  // namespace pql
