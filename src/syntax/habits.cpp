#include "syntax/habits.h"

#include <fmt/format.h>

#include <vector>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

constexpr std::string_view typographic_quotes[] = {"‘", "’", "“", "”", "´", "«", "»"};

struct Respelling {
  std::string_view typed;
  std::string_view hint;
  std::string_view ours = {};
};

constexpr Respelling respellings[] = {
    {"<>", "write != or ne", "!="},
    {"=>", "write >=", ">="},
    {"=<", "write <=", "<="},
    {"===", "write = or eq", "="},
    {"!==", "write != or ne", "!="},
    {"≥", "write >=", ">="},
    {"≤", "write <=", "<="},
    {"≠", "write !=", "!="},
    {"×", "write *", "*"},
    {"−", "write a plain minus sign: -", "-"},
    {"–", "write a plain minus sign: -", "-"},
    {"\u00A0", "this is a no-break space; write a plain one", " "},
    {"//", "there are no comments, and / between two integers already truncates"},
    {"/*", "there are no comments"},
    {"#", "there are no comments"},
    {"?", "write if(condition, a, b)"},
    {"[", "write a list as {1, 2}, and a column as column('name')"},
};

/// The tokens that follow an operand, read ahead as far as they are sound.
class Phrase {
 public:
  explicit Phrase(std::string_view text) : text_(text) {
    Lexer lexer(text, strings_);
    try {
      do tokens_.push_back(lexer.next());
      while (tokens_.back().kind != Token::Kind::end && tokens_.size() < 400);
    } catch (const Error&) {
      // The phrase ends here; the fault that is reported is the earlier one.
    }
  }

  bool accept(std::string_view word) {
    const bool found = next_ < tokens_.size() && same_word(tokens_[next_].text, word);
    if (found) ++next_;
    return found;
  }

  /// Takes the operand that comes next, with its operators that bind tighter than `level`.
  std::string_view operand(int level) {
    const std::size_t first = next_;
    for (int depth = 0; next_ < tokens_.size(); ++next_) {
      const Token& token = tokens_[next_];
      const bool closes = token.is(')') || token.is('}');
      const bool is_looser = token.kind == Token::Kind::op && token.op->level >= level && next_ > first;
      if (token.kind == Token::Kind::end || (depth == 0 && (closes || token.is(',') || is_looser))) break;
      depth += token.is('(') || token.is('{') ? 1 : closes ? -1 : 0;
    }
    is_sound_ &= next_ > first && next_ < tokens_.size();
    last_ = next_ == first + 1 ? tokens_[first].value : Datum();
    return next_ == first ? "..." : tokens_[first].span.through(tokens_[next_ - 1].span).in(text_);
  }

  /// The value of the last operand if it was one literal.
  Datum literal() const { return last_; }
  /// Whether every operand so far was there, and was read to its end.
  bool is_sound() const { return is_sound_; }
  std::size_t length() const { return next_ == 0 ? 0 : tokens_[next_ - 1].span.end; }

 private:
  std::string_view text_;
  Arena strings_;
  std::vector<Token> tokens_;
  std::size_t next_ = 0;
  Datum last_;
  bool is_sound_ = true;
};

/// The right side of `in`, with `('A', 'B')` respelled as `'A,B'` and `(1, 2)` as `{1, 2}`.
std::string members(Phrase& phrase) {
  if (!phrase.accept("(")) return std::string(phrase.operand(relation_level));
  std::vector<std::string> items;
  std::vector<std::string> texts;
  do {
    items.emplace_back(phrase.operand(sequence_level));
    const Datum value = phrase.literal();
    if (value.tag() == Tag::string && !value.string().empty() && !is_one_of(',', value.string())) {
      texts.emplace_back(value.string());
    }
  } while (phrase.accept(","));
  phrase.accept(")");
  return texts.size() == items.size() ? string_literal(joined(texts, ",")) : "{" + joined(items, ", ") + "}";
}

std::string like_as_regex(Datum pattern) {
  if (pattern.tag() != Tag::string) return "'A.*'";
  std::string regex;
  for (const char c : pattern.string()) {
    if (is_one_of(c, "\\.[]{}()*+?^$|")) regex += '\\';
    regex += c == '%' ? ".*" : c == '_' ? "." : std::string(1, c);
  }
  return string_literal(regex);
}

std::optional<Habit> typographic_string(std::string_view rest) {
  const std::string_view open = first_characters(rest, 1);
  if (!contains(typographic_quotes, open)) return {};
  std::size_t close = std::min(rest.find('\'', open.size()), rest.size());
  for (const std::string_view quote : typographic_quotes) close = std::min(close, rest.find(quote, open.size()));
  const std::string_view text = rest.substr(open.size(), close - open.size());
  // Double quotes may stand for a column, and a letter after the quote shows that it is an apostrophe.
  const std::size_t length = close + first_characters(rest.substr(close), 1).size();
  const bool is_text = (open == "‘" || open == "’") && close < rest.size() && end_of_name(rest, length) == length;
  return Habit{length, "typographic quotes do not make a string", "write plain quotes: " + brief_literal(text),
               is_text ? string_literal(text) : ""};
}

}  // namespace

Error Habit::error(std::string_view source, std::size_t at, std::size_t replaced_from) const {
  Wording advice = hint;
  if (!replacement.empty())
    advice.fixes.push_back(
        pql::replacement("Write it as PQL does", source, Span::between(replaced_from, at + length), replacement));
  return located(Problem("foreign-syntax", message, std::move(advice)), source, Span::between(at, at + length));
}

std::optional<Habit> foreign_symbol(std::string_view rest) {
  if (rest.front() == '"' || rest.front() == '`') {
    const std::size_t close = std::min(rest.find(rest.front(), 1), rest.size());
    return Habit{
        std::min(close + 1, rest.size()), "strings are written in single quotes",
        fmt::format("write {0} for text, or column({0}) for a column", brief_literal(rest.substr(1, close - 1)))};
  }
  for (const auto& [typed, hint, ours] : respellings) {
    if (rest.starts_with(typed))
      return Habit{typed.size(), fmt::format("'{}' is not part of PQL", typed), std::string(hint), std::string(ours)};
  }
  return typographic_string(rest);
}

Habit doubled_quote(std::string_view rest) {
  std::string text;
  std::size_t i = 1;
  for (; i < rest.size() && (rest[i] != '\'' || rest.substr(i, 2) == "''"); ++i) {
    if (rest[i] == '\'') ++i;
    text += rest[i];
  }
  return {std::min(i + 1, rest.size()), "a quote inside a string is not doubled", "write " + brief_literal(text)};
}

std::string unclosed_string_hint(std::string_view rest) {
  if (rest.ends_with("\\'")) return "\\' is a quote inside the string; write \\\\ for a backslash at its end";
  for (const std::string_view quote : typographic_quotes) {
    if (rest.find(quote) != std::string_view::npos) return fmt::format("write a plain quote ' in place of {}", quote);
  }
  return "end it with ', and write a quote inside it as \\'";
}

std::string leading_comparison(std::string_view rest) {
  const std::string whole(Phrase(rest).operand(and_level));
  return whole.size() > Phrase(rest).operand(relation_level).size() ? whole : "";
}

std::optional<Habit> foreign_operator(std::string_view operand, std::string_view rest) {
  Phrase phrase(rest);
  const auto habit = [&](std::string message, const std::string& spelling) {
    return Habit{phrase.length(), std::move(message), "write " + abbreviated(spelling, 200),
                 phrase.is_sound() ? spelling : ""};
  };
  if (phrase.accept("is")) {
    const bool negated = phrase.accept("not");
    if (phrase.accept("null") || phrase.accept("none") || phrase.accept("na")) {
      return habit("PQL has no 'is null'", fmt::format("{}isnull({})", negated ? "not " : "", operand));
    }
    return habit("PQL has no 'is'",
                 fmt::format("{} {} {}", operand, negated ? "!=" : "=", phrase.operand(relation_level)));
  }
  if (phrase.accept("*") && phrase.accept("*")) {
    // A power binds tighter than a sign before it, and a run of powers groups from the right.
    const std::size_t base = std::min(operand.find_first_not_of("+- \t\r\n"), operand.size());
    Habit power = habit("PQL has no '**'", fmt::format("{}pow({}, {})", operand.substr(0, base), operand.substr(base),
                                                       phrase.operand(prefix_level + 1)));
    if (phrase.accept("*") && phrase.accept("*")) power.replacement.clear();
    return power;
  }
  const bool negated = phrase.accept("not");
  const std::string_view negation = negated ? "not " : "";
  for (const std::string_view in : {"in", "inIgnoreCase"}) {
    if (!phrase.accept(in)) continue;
    const std::string test = fmt::format("{} {} {}", operand, in, members(phrase));
    return negated ? habit("PQL has no 'not in'", fmt::format("not ({})", test))
                   : habit("parentheses do not make a list", test);
  }
  if (phrase.accept("between")) {
    const std::string_view low = phrase.operand(relation_level);
    phrase.accept("and");
    const std::string_view high = phrase.operand(relation_level);
    return habit("PQL has no 'between'", fmt::format("{}inrange({}, {}, {})", negation, operand, low, high));
  }
  if (phrase.accept("like")) {
    phrase.operand(relation_level);
    Habit like = habit("PQL has no 'like'",
                       fmt::format("{}matches({}, {})", negation, operand, like_as_regex(phrase.literal())));
    // Whether LIKE minds the case of letters differs from one database to the next.
    like.replacement.clear();
    return like;
  }
  return {};
}

}  // namespace pql
