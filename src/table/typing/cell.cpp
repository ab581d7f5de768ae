#include "table/typing/cell.h"

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"

namespace pql {
namespace {

constexpr std::string_view blank_separators[] = {" ", "\u00A0", "\u202F", "'"};

std::size_t count_digits(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
}

std::string_view without_sign(std::string_view text) {
  return text.substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
}

/// The bytes of a separator at the start of `rest` that has just three digits after it, or 0.
std::size_t thousands_separator(std::string_view rest, char decimal) {
  std::size_t size = rest.starts_with(decimal == '.' ? ',' : '.') ? 1 : 0;
  for (const std::string_view blank : blank_separators) {
    if (rest.starts_with(blank)) size = blank.size();
  }
  return size > 0 && count_digits(rest.substr(size)) == 3 ? size : 0;
}

std::string without_thousands(std::string_view text, char decimal) {
  const std::string_view digits = without_sign(text);
  const std::size_t leading = count_digits(digits);
  if (leading == 0 || leading > 3 || digits.front() == '0') return std::string(text);
  std::string_view rest = digits.substr(leading);
  std::string plain(text.substr(0, text.size() - rest.size()));
  while (const std::size_t size = thousands_separator(rest, decimal)) {
    plain += rest.substr(size, 3);
    rest.remove_prefix(size + 3);
  }
  return plain.append(rest);
}

/// Takes off a sign of percent or of money. A sum of money in brackets is negative.
std::string without_unit(std::string_view text) {
  constexpr std::string_view signs[] = {"%", "$", "€", "£", "¥"};
  constexpr std::string_view typeset_minus = "\u2212";
  if (text.starts_with(typeset_minus)) return without_unit("-" + std::string(text.substr(typeset_minus.size())));
  const bool is_in_brackets = text.starts_with('(') && text.ends_with(')');
  std::string_view number = is_in_brackets ? text.substr(1, text.size() - 2) : without_sign(text);
  for (const std::string_view sign : signs) {
    const bool is_before = sign != "%" && number.starts_with(sign);
    if (!is_before && !number.ends_with(sign)) continue;
    number = without_spaces(number.substr(is_before ? sign.size() : 0, number.size() - sign.size()));
    if (number.empty()) break;
    return (is_in_brackets || text.starts_with('-') ? "-" : "") + std::string(number);
  }
  return std::string(text);
}

Cell classify_word(std::string_view text, const Notation& notation) {
  if (is_missing_text(text)) return {CellKind::null_word};
  if (notation.is_lenient || same_word(text, "true") || same_word(text, "false")) {
    if (const std::optional<bool> truth = parse_boolean(text)) return {CellKind::boolean, *truth ? 1.0 : 0.0};
  }
  // As Java, R and Python write them; INF and Nan are more likely codes.
  const std::string_view word = without_sign(text);
  if (word == "NaN" || word == "nan") return {CellKind::unmarked, NAN};
  if (word == "Infinity" || word == "Inf" || word == "inf")
    return {CellKind::unmarked, text.front() == '-' ? -HUGE_VAL : HUGE_VAL};
  return {};
}

Cell classify_whole(std::string_view text, double value) {
  const std::optional<std::int64_t> whole = parse_whole(text);
  if (!whole || !fits_number(*whole)) return {CellKind::too_long, value};
  return {fits_integer(*whole) ? CellKind::integer : CellKind::wide, value};
}

std::string with_point_for(char decimal, std::string_view text) {
  std::string plain = without_thousands(text, decimal);
  std::ranges::replace(plain, decimal, '.');
  return plain;
}

Cell classify_number(std::string_view text, const Notation& notation) {
  const std::string_view digits = without_sign(text);
  const std::size_t whole = count_digits(digits);
  const char mark = whole < digits.size() && is_one_of(digits[whole], ".,") ? digits[whole] : '\0';
  // As older Microsoft libraries print them, perhaps with zeros after.
  if (digits.starts_with("1.#")) {
    const std::string_view word = digits.substr(3, digits.find_last_not_of('0') - 2);
    if (word == "INF") return {CellKind::unmarked, text.front() == '-' ? -HUGE_VAL : HUGE_VAL};
    return word == "QNAN" || word == "SNAN" || word == "IND" ? Cell{CellKind::unmarked, NAN} : Cell();
  }
  if (mark != '\0' && (notation.decimal ? mark != notation.decimal : mark == ',' && !notation.allows_comma)) return {};
  const std::optional<double> number = mark == ',' ? parse_number(with_point_for(mark, text)) : parse_number(text);
  if (!number || std::ranges::count(digits, mark) > 1) return {};
  const double value = *number;
  if (whole == digits.size()) {
    if (whole == 1 || digits.front() != '0' || notation.is_lenient) return classify_whole(text, value);
  } else if (std::isinf(value)) {
    return {};  // 12E456 is a code
  }
  if (whole > 1 && digits.front() == '0' && !notation.is_lenient) return {CellKind::leading_zero, value};
  if (notation.is_lenient && value == std::trunc(value) && value >= INT32_MIN && value <= INT32_MAX)
    return {CellKind::integer, value};
  if (mark == '\0')
    return {notation.is_lenient || text.find_first_of("+-") != std::string_view::npos ? CellKind::unmarked
                                                                                      : CellKind::exponent_code,
            value};
  const bool is_ambiguous = notation.allows_comma && !notation.decimal && whole >= 1 && whole <= 3 &&
                            digits.front() != '0' && digits.size() == whole + 4 &&
                            count_digits(digits.substr(whole + 1)) == 3;
  if (mark == '.') return {is_ambiguous ? CellKind::point_or_thousands : CellKind::point, value};
  return {is_ambiguous ? CellKind::comma_or_thousands : CellKind::comma, value};
}

}  // namespace

bool looks_numeric(std::string_view text) { return is_numeric(classify(text, {.allows_comma = true}).kind); }

bool is_null_spelling(std::string_view text, const Notation& notation) {
  return std::ranges::any_of(notation.nulls, [&](const std::string& null) { return trimmed(null) == trimmed(text); });
}

Cell classify(std::string_view text, const Notation& notation) {
  text = trimmed(text);
  if (text.empty() || is_null_spelling(text, notation)) return {CellKind::blank};
  if (notation.allows_units && !(is_digit(text.front()) && is_digit(text.back()))) {
    Notation plain = notation;
    plain.allows_units = false;
    const std::string number = without_unit(text);
    const Cell cell = classify(number, plain);
    return number == text || is_numeric(cell.kind) ? cell : Cell();
  }
  const std::string_view digits = without_sign(text);
  if (digits.empty() || !(is_digit(digits.front()) || digits.front() == '.' || digits.front() == ','))
    return classify_word(text, notation);
  const Cell cell = notation.decimal ? classify_number(without_thousands(text, *notation.decimal), notation)
                                     : classify_number(text, notation);
  const bool is_number = cell.kind >= CellKind::integer && cell.kind < CellKind::leading_zero;
  return is_number && contains(notation.null_values, cell.value) ? Cell{CellKind::blank} : cell;
}

std::vector<double> values_of_nulls(std::span<const std::string> nulls, std::optional<char> decimal) {
  using enum CellKind;
  constexpr CellKinds plain_numbers{CellKind::exponent_code, integer, wide, unmarked, point, point_or_thousands, comma};
  std::vector<double> values;
  for (const std::string& null : nulls) {
    const Cell cell = classify(null, {.decimal = decimal, .allows_comma = true});
    if (plain_numbers.has(cell.kind)) values.push_back(cell.value);
  }
  return values;
}

std::string with_decimal_point(std::string_view text, char decimal) {
  return with_point_for(decimal, without_unit(trimmed(text)));
}

}  // namespace pql
