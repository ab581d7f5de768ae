#include "functions/format.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "core/value_text.h"

namespace pql {
namespace {

using Specifier = Format::Specifier;

struct Conversion {
  char letter;
  std::string_view flags;
  bool takes_precision;
  bool has_upper_case;
};

constexpr Conversion conversions[] = {
    {'s', "-", true, true},      {'b', "-", true, true},     {'d', "-+ 0,(", false, false},
    {'x', "-#0", false, true},   {'o', "-#0", false, false}, {'f', "-#+ 0,(", true, false},
    {'e', "-#+ 0(", true, true}, {'%', "-", false, false},   {'n', "", false, false},
};

bool takes_value(const Specifier& specifier) { return specifier.conversion != '%' && specifier.conversion != 'n'; }

[[noreturn]] void refuse(std::string_view spelling, std::string_view why) {
  fail(fmt::format("{} in the format {}", abbreviated(spelling), why),
       "write for example %d, %5d, %.2f, %,.1f, %e, %x or %-8s, and %% for a percent sign");
}

/// Very long runs of digits stop growing, well beyond any limit.
std::optional<std::size_t> read_count(std::string_view text, std::size_t& i) {
  std::optional<std::size_t> count;
  for (; i < text.size() && is_digit(text[i]); ++i) {
    count = std::min<std::size_t>(count.value_or(0) * 10 + static_cast<std::size_t>(text[i] - '0'), UINT32_MAX);
  }
  return count;
}

void check(const Specifier& specifier) {
  const auto* conversion = std::ranges::find(conversions, specifier.conversion, &Conversion::letter);
  if (conversion == std::end(conversions) || (specifier.upper_case && !conversion->has_upper_case)) {
    refuse(specifier.spelling, "is not a conversion that pql knows");
  }
  for (const char flag : specifier.flags) {
    if (flag != '<' && !is_one_of(flag, conversion->flags))
      refuse(specifier.spelling, fmt::format("cannot have the flag '{}'", flag));
    if (std::ranges::count(specifier.flags, flag) > 1) refuse(specifier.spelling, "repeats a flag");
  }
  if (specifier.precision && !conversion->takes_precision) refuse(specifier.spelling, "cannot have a precision");
  if (specifier.width && specifier.conversion == 'n') refuse(specifier.spelling, "cannot have a width");
  if ((specifier.has('-') || specifier.has('0')) && !specifier.width) refuse(specifier.spelling, "needs a width");
  if ((specifier.has('-') && specifier.has('0')) || (specifier.has('+') && specifier.has(' '))) {
    refuse(specifier.spelling, "has flags that contradict each other");
  }
}

/// Reads `%[position$][flags][width][.precision]conversion` at the start of `text`.
Specifier read_specifier(std::string_view text, std::optional<std::size_t>& position) {
  Specifier specifier;
  std::size_t i = 1;
  position = read_count(text, i);
  if (position && text.substr(i, 1) == "$") {
    ++i;
  } else {
    position.reset();
    i = 1;
  }
  while (i < text.size() && is_one_of(text[i], "-#+ 0,(<")) specifier.flags += text[i++];
  specifier.width = read_count(text, i);
  if (text.substr(i, 1) == ".") {
    specifier.precision = read_count(text, ++i);
    if (!specifier.precision) refuse(text.substr(0, i), "needs digits after its point");
  }
  if (i == text.size()) refuse(text, "is not complete");
  specifier.spelling = text.substr(0, i + first_characters(text.substr(i), 1).size());
  specifier.conversion = ascii_lower(text[i]);
  specifier.upper_case = specifier.conversion != text[i];
  check(specifier);
  return specifier;
}

std::string with_thousands(std::string digits) {
  for (std::size_t at = std::min(digits.find('.'), digits.size()); at > 3;) digits.insert(at -= 3, ",");
  return digits;
}

std::string zero_padded(const Specifier& specifier, std::string lead, std::string_view rest) {
  const std::size_t size = lead.size() + rest.size();
  if (specifier.has('0') && specifier.width > size) lead.append(specifier.width.value_or(0) - size, '0');
  return lead.append(rest);
}

std::string with_sign(const Specifier& specifier, bool negative, const std::string& magnitude) {
  const bool bracketed = negative && specifier.has('(');
  const std::string sign = bracketed ? "(" : negative ? "-" : specifier.has('+') ? "+" : specifier.has(' ') ? " " : "";
  const std::string rest = bracketed ? magnitude + ")" : magnitude;
  return is_digit(magnitude.front()) ? zero_padded(specifier, sign, rest) : sign + rest;
}

std::string format_integer(const Specifier& specifier, std::int32_t value) {
  if (specifier.conversion == 'd') {
    const std::string digits = std::to_string(std::abs(std::int64_t{value}));
    return with_sign(specifier, value < 0, specifier.has(',') ? with_thousands(digits) : digits);
  }
  const auto bits = static_cast<std::uint32_t>(value);
  if (specifier.conversion == 'o')
    return zero_padded(specifier, specifier.has('#') ? "0" : "", fmt::format("{:o}", bits));
  return zero_padded(specifier, specifier.has('#') ? "0x" : "", fmt::format("{:x}", bits));
}

std::string format_number(const Specifier& specifier, double value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return with_sign(specifier, value < 0, "Infinity");
  const int places = static_cast<int>(std::min<std::size_t>(specifier.precision.value_or(6), INT32_MAX / 2));
  Decimal decimal(value);
  std::string digits;
  if (specifier.conversion == 'e') {
    decimal.round_to_digits(places + 1);
    digits = decimal.scientific(places);
  } else {
    decimal.round_to_places(places);
    digits = specifier.has(',') ? with_thousands(decimal.fixed(places)) : decimal.fixed(places);
  }
  if (specifier.has('#') && places == 0) digits.insert(std::min(digits.find('e'), digits.size()), ".");
  return with_sign(specifier, std::signbit(value), digits);
}

std::string format_value(const Call& call, const Specifier& specifier, Datum value) {
  if (!takes_value(specifier)) return specifier.conversion == 'n' ? "\n" : "%";
  if (specifier.conversion == 's' || specifier.conversion == 'b') {
    const std::string text = specifier.conversion == 's' || value.tag() == Tag::boolean ? text_of(value) : "true";
    return std::string(first_characters(text, specifier.precision.value_or(SIZE_MAX)));
  }
  call.check_size(specifier.precision.value_or(0));
  const bool wants_integer = is_one_of(specifier.conversion, "dxo");
  if (value.tag() == Tag::integer) {
    return wants_integer ? format_integer(specifier, value.integer()) : format_number(specifier, value.integer());
  }
  if (value.tag() == Tag::number && !wants_integer) return format_number(specifier, value.number());
  fail(fmt::format("{} in the format needs {}, but {} is {}", specifier.spelling,
                   wants_integer ? "an integer" : "a number", brief_literal(value), with_article(type_of(value))),
       value.tag() == Tag::number ? "write %.0f for a number without decimals" : "%s takes any value");
}

}  // namespace

Format::Format(std::string_view pattern) {
  std::size_t next_value = 0;
  std::optional<std::size_t> last_value;
  for (std::size_t percent = pattern.find('%'); percent != std::string_view::npos; percent = pattern.find('%')) {
    std::optional<std::size_t> position;
    Specifier specifier = read_specifier(pattern.substr(percent), position);
    specifier.before = pattern.substr(0, percent);
    pattern.remove_prefix(percent + specifier.spelling.size());
    if (takes_value(specifier)) {
      if (position == 0) refuse(specifier.spelling, "must count the values from 1");
      if (!specifier.has('<')) last_value = position ? *position - 1 : next_value++;
      if (!last_value) refuse(specifier.spelling, "has no earlier value to repeat");
      specifier.value = *last_value;
    }
    specifiers_.push_back(std::move(specifier));
  }
  tail_ = pattern;
}

std::string Format::apply(const Call& call, List values) const {
  std::string out;
  for (const Specifier& specifier : specifiers_) {
    if (takes_value(specifier) && specifier.value >= values.size()) {
      fail(fmt::format("the format has no value for {}: it was given {}", specifier.spelling,
                       counted(values.size(), "value")));
    }
    const std::size_t width = specifier.width.value_or(0);
    call.check_size(out.size() + width);
    std::string text = format_value(call, specifier, takes_value(specifier) ? values[specifier.value] : Datum());
    if (specifier.upper_case) text = to_upper(text);
    const std::size_t padding = width - std::min(width, count_characters(text));
    out.append(specifier.before).append(specifier.has('-') ? 0 : padding, ' ').append(text);
    out.append(specifier.has('-') ? padding : 0, ' ');
  }
  return out + tail_;
}

}  // namespace pql
