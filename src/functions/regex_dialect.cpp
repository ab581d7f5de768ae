// The two dialects agree on most of a pattern, which is copied. They differ in these:
//  - Java's classes nest and intersect. Such a class becomes alternatives and look-aheads over plain classes.
//  - Java spells code points, octal codes and several properties in its own way.
//  - Java's (?i) is for ASCII letters only, unless (?u) is on too.
//  - Java has its own set of line ends, for `.`, `^` and `$`.
//  - PCRE2 has verbs, recursion and escapes that are errors in Java.
#include "functions/regex_dialect.h"

#include <fmt/format.h>

#include <array>
#include <charconv>
#include <optional>
#include <utility>
#include <vector>

#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "tree/context.h"

namespace pql {
namespace {

struct Property {
  std::string_view java;
  std::string_view posix;
};

constexpr Property ascii_properties[] = {
    {"Lower", "lower"}, {"Upper", "upper"}, {"ASCII", "ascii"},  {"Alpha", "alpha"}, {"Digit", "digit"},
    {"Alnum", "alnum"}, {"Punct", "punct"}, {"Graph", "graph"},  {"Print", "print"}, {"Blank", "blank"},
    {"Cntrl", "cntrl"}, {"Space", "space"}, {"XDigit", "xdigit"}};

constexpr std::string_view general_categories =
    "L Lu Ll Lt Lm Lo LC M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po S Sm Sc Sk So Z Zs Zl Zp C Cc Cf Co Cs Cn";

/// What follows `Is`, in lower case and without `_`, and PCRE2's name for it.
constexpr std::pair<std::string_view, std::string_view> unicode_properties[] = {
    {"letter", "L"},
    {"digit", "Nd"},
    {"punct", "P"},
    {"punctuation", "P"},
    {"control", "Cc"},
    {"cntrl", "Cc"},
    {"alpha", "Alphabetic"},
    {"alphabetic", "Alphabetic"},
    {"lower", "Lowercase"},
    {"lowercase", "Lowercase"},
    {"upper", "Uppercase"},
    {"uppercase", "Uppercase"},
    {"titlecase", "Lt"},
    {"space", "White_Space"},
    {"whitespace", "White_Space"},
    {"ideographic", "Ideographic"},
    {"ascii", "ASCII"},
    {"hexdigit", "Hex_Digit"},
    {"joincontrol", "Join_Control"},
    {"noncharactercodepoint", "Noncharacter_Code_Point"}};

// A carriage return and a line feed are one line end, and nothing anchors between them.
constexpr std::string_view not_line_end = R"([^\n\r\x{85}\x{2028}\x{2029}])";
constexpr std::string_view at_line_start = R"((?:(?:\A|(?<=[\n\x{85}\x{2028}\x{2029}])|(?<=\r)(?!\n))(?!\z)))";
constexpr std::string_view at_first_or_line_start = R"((?:\G|(?<=[\n\r\x{85}\x{2028}\x{2029}])))";
constexpr std::string_view at_line_end = R"((?:(?=[\r\x{85}\x{2028}\x{2029}]|(?<!\r)\n|\z)))";
constexpr std::string_view at_last_line_end = R"((?:(?=(?:\r\n|(?<!\r)\n|[\r\x{85}\x{2028}\x{2029}])?\z)))";

/// One character, or an escape that stands for a set of them.
struct Atom {
  std::optional<char32_t> character;
  /// As it is written inside a class.
  std::string text;
};

Atom literal(char32_t character) {
  return {character, fmt::format("\\x{{{:x}}}", static_cast<std::uint32_t>(character))};
}

class Translator {
 public:
  explicit Translator(std::string_view pattern) : pattern_(pattern) {}

  std::string translate() {
    std::string out;
    while (skip_comments()) {
      if (quoting_) {
        out += outside_class(*next_atom());
      } else if (accept("[")) {
        out += character_class(0);
      } else if (accept("(")) {
        out += open_group();
      } else if (accept(")")) {
        if (modes_.size() > 1) modes_.pop_back();
        out += ')';
      } else if (accept("{")) {
        out += bounds();
      } else if (accept(".")) {
        out += modes_.back().dot_matches_all ? "(?s:.)" : not_line_end;
      } else if (accept("^")) {
        out += modes_.back().has_lines ? at_line_start : "(?:\\A)";
      } else if (accept("$")) {
        out += modes_.back().has_lines ? at_line_end : at_last_line_end;
      } else if (is_one_of(pattern_[at_], "*+?|")) {
        may_start_anywhere_ |= pattern_[at_] == '|' && modes_.size() == 1;
        out += pattern_[at_++];
      } else if (const std::optional<Atom> atom = next_atom()) {
        out += outside_class(*atom);
      } else {
        out += assertion_or_reference();
      }
    }
    // PCRE2 knows that its own .* need be tried only at the start of each line, but not that ours is one.
    return starts_with_any_text() && !may_start_anywhere_ ? std::string(at_first_or_line_start) + out : out;
  }

 private:
  bool starts_with_any_text() const {
    if (pattern_.find("\\G") != std::string_view::npos) return false;
    for (const std::string_view group : {"(.*)", "(.*?)"}) {
      if (pattern_.starts_with(group))
        return pattern_.substr(group.size(), 1).find_first_of("?*{") == std::string_view::npos;
    }
    return pattern_.starts_with(".*");
  }

  struct Mode {
    bool ignores_case = false;
    bool unicode_case = false;
    bool has_comments = false;
    bool has_lines = false;
    bool dot_matches_all = false;
  };

  bool accept(std::string_view text) {
    const bool found = pattern_.substr(at_).starts_with(text);
    if (found) at_ += text.size();
    return found;
  }

  /// Also steps into and out of \Q...\E. False at the end of the pattern.
  bool skip_comments() {
    while (at_ < pattern_.size()) {
      if (accept(quoting_ ? "\\E" : "\\Q")) {
        quoting_ = !quoting_;
      } else if (quoting_ || !modes_.back().has_comments || !(is_blank(pattern_[at_]) || pattern_[at_] == '#')) {
        return true;
      } else {
        at_ = pattern_[at_] == '#' ? std::min(pattern_.find('\n', at_), pattern_.size()) : at_ + 1;
      }
    }
    return false;
  }

  std::string_view take_until(char close) {
    const std::size_t end = pattern_.find(close, at_);
    if (end == std::string_view::npos) refuse(fmt::format("a '{}' is missing", close));
    const std::string_view text = pattern_.substr(at_, end - at_);
    at_ = end + 1;
    return text;
  }

  std::string bounds() {
    if (at_ == pattern_.size() || !is_digit(pattern_[at_]))
      refuse("a { starts a count such as {2,5}; write \\{ for the character");
    const std::string_view counts = take_until('}');
    if (counts.find_first_not_of("0123456789,") != std::string_view::npos || std::ranges::count(counts, ',') > 1) {
      refuse("a count is written {2}, {2,} or {2,5}");
    }
    return fmt::format("{{{}}}", counts);
  }

  std::string_view group_name() {
    const std::string_view name = take_until('>');
    if (!std::ranges::all_of(name, [](char c) { return is_ascii_letter(c) || is_digit(c); }))
      refuse("the name of a group has only letters and digits");
    return name;
  }

  std::string open_group() {
    if (accept("*")) refuse("there is nothing to repeat before *");
    modes_.push_back(modes_.back());
    if (!accept("?")) return "(";
    for (const std::string_view kind : {"=", "!", ">", "<=", "<!"}) {
      if (accept(kind)) return fmt::format("(?{}", kind);
    }
    if (accept("<")) return fmt::format("(?<{}>", group_name());
    std::string flags;
    for (bool on = true; at_ < pattern_.size() && !is_one_of(pattern_[at_], ":)"); ++at_) {
      const char flag = pattern_[at_];
      if (!is_one_of(flag, "-imsux")) refuse("pql knows the flags i, m, s, u and x after (?");
      on = on && flag != '-';
      if (flag == 'i') modes_.back().ignores_case = on;
      if (flag == 'u') modes_.back().unicode_case = on;
      if (flag == 'x') modes_.back().has_comments = on;
      if (flag == 'm') modes_.back().has_lines = on;
      if (flag == 's') modes_.back().dot_matches_all = on;
      if (flag != 'u' && flag != 'x') flags += flag;
    }
    if (accept(":")) return fmt::format("(?{}:", flags);
    if (!accept(")")) refuse("a ')' is missing");
    modes_.erase(modes_.end() - 2);
    return fmt::format("(?{})", flags);
  }

  char32_t code(std::size_t digits) {
    const std::string_view text = digits == 0 ? take_until('}') : pattern_.substr(at_, digits);
    at_ += digits == 0 ? 0 : text.size();
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, 16);
    if (error != std::errc() || end != text.data() + text.size() || text.size() < digits)
      refuse("an escape lacks its hexadecimal digits");
    return value;
  }

  char32_t octal() {
    const std::size_t start = at_;
    char32_t value = 0;
    while (at_ < pattern_.size() && at_ < start + 3 && is_one_of(pattern_[at_], "01234567") && value < 040) {
      value = value * 8 + static_cast<char32_t>(pattern_[at_++] - '0');
    }
    if (at_ == start) refuse("\\0 needs octal digits");
    return value;
  }

  Atom property(bool negated) {
    if (at_ == pattern_.size()) refuse("\\p needs the name of a property");
    std::string_view name = accept("{") ? take_until('}') : pattern_.substr(at_++, 1);
    const auto* ascii = std::ranges::find(ascii_properties, name, &Property::java);
    if (ascii != std::end(ascii_properties)) return {{}, fmt::format("[:{}{}:]", negated ? "^" : "", ascii->posix)};
    std::string property = unicode_property(name);
    const bool is_of_one_case = contains(std::array{"Lu", "Ll", "Lt"}, property);
    if (property == "LC" || (is_of_one_case && modes_.back().ignores_case)) property = "L&";
    if (modes_.back().ignores_case && (property == "Lowercase" || property == "Uppercase")) property = "Cased";
    return {{}, fmt::format("\\{}{{{}}}", negated ? 'P' : 'p', property)};
  }

  /// PCRE2's name for it.
  std::string unicode_property(std::string_view name) const {
    const auto take_prefix = [&](std::string_view prefix) {
      const bool has_it = name.starts_with(prefix);
      if (has_it) name.remove_prefix(prefix.size());
      return has_it;
    };
    if (take_prefix("sc=") || take_prefix("script=")) return "sc=" + std::string(name);
    const bool has_is = !take_prefix("gc=") && !take_prefix("general_category=") && take_prefix("Is");
    if (contains(split_at(general_categories, ' '), name)) return std::string(name);
    if (!has_is) refuse(fmt::format("pql knows no property {}; a script is written as in \\p{{IsLatin}}", name));
    std::string key = to_lower(name);
    std::erase(key, '_');
    for (const auto& [java, pcre] : unicode_properties) {
      if (key == java) return std::string(pcre);
    }
    return "sc=" + std::string(name);
  }

  /// Nothing, and no step forward, for an escape that matches no character.
  std::optional<Atom> next_atom() {
    if (quoting_ || !accept("\\")) return literal(next_character(pattern_, at_));
    if (at_ == pattern_.size()) refuse("it ends with a lone backslash");
    const char letter = pattern_[at_];
    if (!is_ascii_letter(letter) && !is_digit(letter)) return literal(next_character(pattern_, at_));
    ++at_;
    if (const std::size_t i = std::string_view("tnrfae").find(letter); i != std::string_view::npos) {
      return literal(static_cast<char32_t>("\t\n\r\f\a\x1b"[i]));
    }
    if (is_one_of(letter, "dDsSwWhHvV")) return Atom{{}, {'\\', letter}};
    if (letter == 'p' || letter == 'P') return property(letter == 'P');
    if (letter == '0') return literal(octal());
    if (letter == 'x') return literal(code(accept("{") ? 0 : 2));
    if (letter == 'c' && at_ < pattern_.size()) return literal(next_character(pattern_, at_) ^ 64);
    if (letter == 'u') {
      const char32_t unit = code(4);
      const bool is_pair = unit >= 0xD800 && unit < 0xDC00 && accept("\\u");
      return literal(is_pair ? 0x10000 + ((unit - 0xD800) << 10) + (code(4) - 0xDC00) : unit);
    }
    at_ -= 2;
    return {};
  }

  std::string assertion_or_reference() {
    const char letter = pattern_[at_ + 1];
    at_ += 2;
    if (letter == 'Z') return std::string(at_last_line_end);
    if (is_one_of(letter, "bBAGzRX")) return {'\\', letter};
    may_start_anywhere_ = true;
    if (letter == 'k' && accept("<")) return fmt::format("\\k<{}>", take_until('>'));
    if (!is_digit(letter)) refuse(fmt::format("\\{} is not an escape in Java's regular expressions", letter));
    if (at_ < pattern_.size() && is_digit(pattern_[at_]))
      refuse("a back-reference has one digit; name the group and use \\k<name>");
    return fmt::format("\\g{{{}}}", letter);
  }

  bool keeps_case(const Atom& atom) const {
    return modes_.back().ignores_case && !modes_.back().unicode_case && atom.character >= 0x80;
  }

  std::string outside_class(const Atom& atom) const {
    if (!atom.character) return "[" + atom.text + "]";
    return keeps_case(atom) ? "(?-i:" + atom.text + ")" : atom.text;
  }

  /// After the [. The result matches one character and can take a quantifier.
  std::string character_class(int depth) {
    if (depth > 32) refuse("its classes nest too deeply");
    const bool negated = accept("^");
    std::string conditions;
    std::string plain;
    std::vector<std::string> alternatives;
    const auto take_union = [&] {
      if (!plain.empty()) alternatives.push_back("[" + std::exchange(plain, "") + "]");
      if (alternatives.empty()) refuse("&& needs a class on each side");
      return "(?>" + joined(std::exchange(alternatives, {}), "|") + ")";
    };
    for (bool is_first = true;; is_first = false) {
      if (!skip_comments()) refuse("a ']' is missing");
      if (!quoting_ && !is_first && accept("]")) break;
      if (!quoting_ && accept("[")) {
        alternatives.push_back(character_class(depth + 1));
      } else if (!quoting_ && accept("&&")) {
        conditions += "(?=" + take_union() + ")";
      } else {
        add_range(plain, alternatives);
      }
    }
    if (conditions.empty() && alternatives.empty()) return (negated ? "[^" : "[") + plain + "]";
    const std::string members = conditions + take_union();
    return negated ? "(?:(?!" + members + ")(?s:.))" : "(?:" + members + ")";
  }

  void add_range(std::string& plain, std::vector<std::string>& alternatives) {
    const std::optional<Atom> first = next_atom();
    if (!first) refuse(fmt::format("{} cannot stand in a class", pattern_.substr(at_, 2)));
    std::string text = first->text;
    const bool is_range = first->character && skip_comments() && !quoting_ && at_ + 1 < pattern_.size() &&
                          pattern_[at_] == '-' && !is_one_of(pattern_[at_ + 1], "[]");
    if (is_range) {
      ++at_;
      const std::optional<Atom> last = skip_comments() ? next_atom() : std::nullopt;
      if (!last || !last->character) refuse("a range must end with one character");
      text += "-" + last->text;
    }
    if (keeps_case(*first)) {
      alternatives.push_back("(?-i:[" + text + "])");
    } else {
      plain += text;
    }
  }

  [[noreturn]] void refuse(std::string_view why) const { fail_on_regex(pattern_, why); }

  std::string_view pattern_;
  /// It has a back-reference, or a `|` outside all groups.
  bool may_start_anywhere_ = false;
  std::size_t at_ = 0;
  bool quoting_ = false;
  /// One for each open group.
  std::vector<Mode> modes_{1};
};

}  // namespace

std::string translate_java_regex(std::string_view pattern) { return Translator(pattern).translate(); }

void fail_on_regex(std::string_view pattern, std::string_view why) {
  throw Problem(
      "bad-pattern", fmt::format("{} is not a valid regular expression: {}", brief_literal(pattern), why),
      "put a backslash before any of \\ . [ ] { } ( ) * + ? ^ $ | to match the character itself; .* matches any text");
}

}  // namespace pql
