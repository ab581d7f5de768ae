#include "syntax/lexer.h"

#include <fmt/format.h>

#include <charconv>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/habits.h"

namespace pql {

const Operator* find_operator(std::string_view spelling) {
  for (const Operator& op : operators) {
    for (const std::string_view candidate : op.spellings) {
      if (!candidate.empty() && same_word(candidate, spelling)) return &op;
    }
  }
  return nullptr;
}

std::size_t end_of_name(std::string_view source, std::size_t position) {
  const std::size_t start = position;
  while (position < source.size()) {
    std::size_t after = position;
    const char32_t character = next_character(source, after);
    const bool belongs = position == start ? is_letter(character) : is_letter_or_digit(character) || character == '.';
    if (!belongs && character != '_') break;
    position = after;
  }
  return position;
}

bool is_plain_name(std::string_view text) {
  return !text.empty() && end_of_name(text, 0) == text.size() && find_operator(text) == nullptr &&
         !same_word(text, "true") && !same_word(text, "false");
}

std::string column_spelling(std::string_view name) {
  return is_plain_name(name) ? std::string(name) : fmt::format("column({})", string_literal(name));
}

Token Lexer::next() {
  const bool is_first_token = position_ == start_;
  position_ = skip_blanks(position_);
  if (is_end(position_)) return take(Token::Kind::end, std::min(position_ + 2, source_.size()));
  if (const std::size_t length = heading_length(is_first_token)) return take(Token::Kind::heading, position_ + length);
  const char first = at(position_);
  if (first == '0' && ascii_lower(at(position_ + 1)) == 'x') return hexadecimal();
  if (is_digit(first) || (first == '.' && is_digit(at(position_ + 1)))) return number();
  if (first == '\'') return string();
  if (is_one_of(first, "(){},")) return take(Token::Kind::punctuation, position_ + 1);
  return end_of_name(source_, position_) > position_ ? word() : symbol();
}

std::size_t Lexer::heading_length(bool is_first_token) const {
  std::size_t longest = 0;
  for (const std::string_view heading : headings_) {
    if (!source_.substr(position_).starts_with(heading)) continue;
    // Only a call or the whole expression can stand for a column: in a + b * c, a + b is no part.
    const bool is_call = heading.ends_with(')') && is_plain_name(heading.substr(0, heading.find('(')));
    const bool is_whole = is_first_token && !is_plain_name(heading) && heading == trimmed(heading) &&
                          is_end(skip_blanks(position_ + heading.size()));
    if (is_call || is_whole) longest = std::max(longest, heading.size());
  }
  return longest;
}

bool Lexer::is_end(std::size_t position) const {
  return position == source_.size() || (in_template_ && at(position) == '%' && at(position + 1) == '>');
}

Token Lexer::number() {
  const std::size_t whole_end = skip_digits(position_);
  std::size_t end = at(whole_end) == '.' ? skip_digits(whole_end + 1) : whole_end;
  if (ascii_lower(at(end)) == 'e') {
    const std::size_t exponent = end + (is_one_of(at(end + 1), "+-") ? 2 : 1);
    if (is_digit(at(exponent))) end = skip_digits(exponent);
  }
  const std::size_t tail = at(end) == '.' ? skip_digits(end + 1) : end_of_name(source_, end);
  if (tail > end && find_operator(source_.substr(end, tail - end)) == nullptr) {
    const std::string text = abbreviated(source_.substr(position_, tail - position_));
    fail(tail, fmt::format("{} is not a number", text),
         fmt::format("write {0} for text, or column({0}) for a column of that name", string_literal(text)));
  }
  const std::string_view text = source_.substr(position_, end - position_);
  const std::optional<std::int64_t> whole = end == whole_end ? parse_whole(text) : std::nullopt;
  if (whole && fits_integer(*whole)) return take(Token::Kind::literal, end, Datum(static_cast<std::int32_t>(*whole)));
  return take(Token::Kind::literal, end, Datum(parse_number(text).value_or(0)));
}

Token Lexer::hexadecimal() {
  const std::size_t end = end_of_name(source_, position_ + 1);
  const std::string_view digits = source_.substr(position_ + 2, end - position_ - 2);
  std::uint32_t bits = 0;
  const char* stop = std::from_chars(digits.data(), digits.data() + digits.size(), bits, 16).ptr;
  if (digits.empty() || digits.size() > 8 || stop != digits.data() + digits.size()) {
    fail(end, "a hexadecimal integer has one to eight digits from 0-9 and A-F");
  }
  return take(Token::Kind::literal, end, Datum(static_cast<std::int32_t>(bits)));
}

Token Lexer::word() {
  const std::size_t end = end_of_name(source_, position_);
  const std::string_view text = source_.substr(position_, end - position_);
  if (same_word(text, "q") && at(skip_blanks(end)) == '(') return raw_string(skip_blanks(end));
  if (same_word(text, "true") || same_word(text, "false")) {
    return take(Token::Kind::literal, end, Datum(same_word(text, "true")));
  }
  const Operator* op = find_operator(text);
  Token token = take(op != nullptr ? Token::Kind::op : Token::Kind::name, end);
  token.op = op;
  return token;
}

Token Lexer::string() {
  std::string text;
  std::size_t end = position_ + 1;
  for (; end < source_.size() && source_[end] != '\''; ++end) {
    if (source_[end] == '\\' && is_one_of(at(end + 1), "\\'")) ++end;
    text += source_[end];
  }
  if (end == source_.size()) {
    fail(end, "this string has no closing quote", unclosed_string_hint(source_.substr(position_)));
  }
  if (at(end + 1) == '\'') throw doubled_quote(source_.substr(position_)).error(source_, position_, position_);
  return take(Token::Kind::literal, end + 1, Datum(strings_->copy(text)));
}

Token Lexer::raw_string(std::size_t open) {
  const std::string hint = "a raw string is written q($text$), with any one character in place of $";
  const std::size_t first = skip_blanks(open + 1);
  const std::string_view delimiter = first_characters(source_.substr(first), 1);
  const std::size_t start = first + delimiter.size();
  const std::size_t second = delimiter.empty() ? std::string_view::npos : source_.find(delimiter, start);
  if (second == std::string_view::npos) fail(source_.size(), "this raw string is not closed", hint);
  const std::size_t close = second + delimiter.size();
  if (at(close) != ')') fail(close, fmt::format("')' must follow the second {} at once", delimiter), hint);
  return take(Token::Kind::literal, close + 1, Datum(strings_->copy(source_.substr(start, second - start))));
}

Token Lexer::symbol() {
  const std::string_view rest = source_.substr(position_);
  if (const std::optional<Habit> habit = foreign_symbol(rest)) throw habit->error(source_, position_, position_);
  for (std::size_t length = std::min<std::size_t>(3, rest.size()); length > 0; --length) {
    if (const Operator* op = find_operator(rest.substr(0, length))) {
      Token token = take(Token::Kind::op, position_ + length);
      token.op = op;
      return token;
    }
  }
  std::size_t end = position_;
  const auto code = static_cast<std::uint32_t>(next_character(source_, end));
  const std::string shown = printable(rest.substr(0, end - position_));
  fail(end, fmt::format("unexpected character '{}'{}", shown, code < 0x80 ? "" : fmt::format(" (U+{:04X})", code)),
       "text goes in single quotes, and a column with such a name is written column('name')");
}

std::size_t Lexer::skip_blanks(std::size_t position) const {
  while (is_blank(at(position))) ++position;
  return position;
}

std::size_t Lexer::skip_digits(std::size_t position) const {
  while (is_digit(at(position))) ++position;
  return position;
}

Token Lexer::take(Token::Kind kind, std::size_t end, Datum value) {
  const Span span = Span::between(position_, end);
  position_ = end;
  return {.kind = kind, .span = span, .text = span.in(source_), .value = value};
}

void Lexer::fail(std::size_t end, std::string message, std::string hint) const {
  throw located(Error(ErrorKind::syntax, std::move(message), std::move(hint)), source_, Span::between(position_, end));
}

}  // namespace pql
