#include "query/sort/sort_key.h"

#include <cmath>

#include "core/bitmap.h"
#include "core/number_text.h"
#include "core/text.h"
#include "table/io/packing.h"

namespace pql {
namespace {

constexpr std::size_t long_run = 9;

/// A run of digits becomes its length and its significant digits, so that bytes order it by value. The length starts
/// with a digit, which keeps the run's place among other characters. After a 9, more bytes give the length.
char* write_digit_run(char* out, std::string_view digits) {
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  *out++ = static_cast<char>('0' + std::min(digits.size(), long_run));
  if (digits.size() >= long_run) {
    out = std::fill_n(out, digits.size() / 255, '\xFF');
    *out++ = static_cast<char>(digits.size() % 255);
  }
  return std::ranges::copy(digits, out).out;
}

/// In a class such as `0.25-0.5`, `(0.25, 0.5]` or `>0.75`, where the decimal mark of its first number is. Otherwise
/// npos, since the stand 12.10 comes after 12.9.
std::size_t decimal_mark_of_class(std::string_view text) {
  if (text.empty() || is_ascii_letter(text[0])) return std::string_view::npos;
  const std::size_t start = is_digit(text[0]) ? 0 : text.find_first_not_of("([<>= ");
  std::size_t mark = std::min(start, text.size());
  while (mark < text.size() && is_digit(text[mark])) ++mark;
  const bool has_brackets = text.starts_with('(') || text.starts_with('[');
  if (mark == start || mark + 1 >= text.size() || !is_digit(text[mark + 1]) ||
      (text[mark] != '.' && (text[mark] != ',' || has_brackets)))
    return std::string_view::npos;
  const std::size_t end = std::min(text.find_first_not_of("0123456789", mark + 1), text.size());
  const std::string_view rest = trimmed(text.substr(end));
  if (start > 0 || rest == "+") return mark;
  const std::size_t second = std::min(rest.find_first_of("0123456789"), rest.size());
  const std::string_view link = trimmed(rest.substr(0, second).substr(second > 0 && rest[0] == '%' ? 1 : 0));
  if (link != "-" && link != "–" && link != "to" && link != "à") return std::string_view::npos;
  const auto value_of = [](std::string_view digits) {
    std::string number(digits.substr(0, digits.find_first_not_of("0123456789.,")));
    std::ranges::replace(number, ',', '.');
    return parse_number(number).value_or(NAN);
  };
  const double low = value_of(text);
  const double high = value_of(rest.substr(second));
  // 3.9-5 is more likely a plot of the stand 3.9, but 0.8-1 and 2.5-5 are classes.
  const bool is_round = rest.find_first_of(".,") != std::string_view::npos || high == std::ceil(low) ||
                        text[end - 1] == '5' || low == std::floor(low);
  return low < high && is_round ? mark : std::string_view::npos;
}

/// If a run of digits had leading zeros, or was a fraction, the text itself follows, which tells 07 from 7.
char* write_natural_order(char* out, std::string_view text, std::size_t decimal_mark) {
  bool has_zeros = decimal_mark != std::string_view::npos;
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view digits(rest.begin(), std::ranges::find_if_not(rest, is_digit));
    if (text.size() - rest.size() == decimal_mark) {
      // A fraction comes after all that may follow a whole number, and its digits count from the left.
      digits = rest.substr(0, rest.find_first_not_of("0123456789", 1));
      const std::string_view significant = digits.substr(1, digits.find_last_not_of('0'));
      if (!significant.empty()) {
        *out++ = '\xF8';
        out = std::ranges::copy(significant, out).out;
        *out++ = '\2';
      }
    } else if (digits.empty()) {
      if (static_cast<unsigned char>(rest[0]) <= 1) *out++ = '\1';  // 0 is kept for the end
      *out++ = rest[0];
    } else {
      has_zeros |= digits[0] == '0';
      out = write_digit_run(out, digits);
    }
    rest.remove_prefix(std::max<std::size_t>(digits.size(), 1));
  }
  *out++ = '\0';
  if (has_zeros) out = std::ranges::copy(text, out).out;
  *out++ = has_zeros ? '\0' : '\xFF';
  return out;
}

/// A short text, with a 0 after it, fits one move of this size. A key's buffer has the padding for such a move.
constexpr std::size_t move_bytes = 32;

/// A bit for each of the 8 bytes that is below `bound`, which is at most 128.
Word bits_for_bytes_below(Word bytes, Word bound) {
  constexpr Word ones = 0x0101010101010101;
  const Word tops = ~(((bytes & ones * 0x7F) + ones * (0x80 - bound)) | bytes) & ones * 0x80;
  return (tops * 0x0002040810204081) >> 56;  // the product gathers the eight bits in its top byte
}

/// Writes what `write_natural_order` would, or gives null if the text has a byte 0 or 1, or a long run of digits.
/// In a code such as SA3F7, a branch on what is a digit cannot be predicted. So the digits are found as bits.
char* write_short_natural_order(char* out, std::string_view text) {
  char padded_text[2 * move_bytes] = {};
  std::ranges::copy(text, padded_text);
  Word digits = 0;
  Word zeros = 0;
  Word controls = 0;
  for (std::size_t at = 0; at < text.size(); at += 8) {
    // Reading the copy back would have to wait for its stores.
    const std::size_t beyond = std::max(at + 8, text.size()) - text.size();
    const Word bytes =
        text.size() < 8 ? load_unaligned<Word>(padded_text) : load_unaligned<Word>(&text[at - beyond]) >> 8 * beyond;
    digits |= bits_for_bytes_below(bytes ^ 0x3030303030303030, 10) << at;
    zeros |= bits_for_bytes_below(bytes ^ 0x3030303030303030, 1) << at;
    controls |= bits_for_bytes_below(bytes, 2) << at;
  }
  if ((controls & ((Word{1} << text.size()) - 1)) != 0) return nullptr;
  const auto copy = [&](std::size_t from, std::size_t to) {
    std::memcpy(out, padded_text + from, move_bytes);
    out += to - from;
  };
  const auto end_of_run = [](Word bits, std::size_t at) {
    return at + static_cast<std::size_t>(std::countr_one(bits >> at));
  };
  Word starts = digits & ~(digits << 1);
  const bool has_zeros = (starts & zeros) != 0;
  std::size_t done = 0;
  for (; starts != 0; starts &= starts - 1) {
    const auto start = static_cast<std::size_t>(std::countr_zero(starts));
    copy(done, start);
    const std::size_t significant = end_of_run(zeros, start);
    done = end_of_run(digits, start);
    if (done - significant >= long_run) return nullptr;
    *out++ = static_cast<char>('0' + done - significant);
    copy(significant, done);
  }
  copy(done, text.size() + 1);
  copy(0, has_zeros ? text.size() : 0);
  *out++ = has_zeros ? '\0' : '\xFF';
  return out;
}

void append_natural_order(Bytes& key, std::string_view text) {
  char* const out = key.room_for(4 * text.size() + 4);
  const std::size_t mark = decimal_mark_of_class(text);
  char* const end =
      text.size() < move_bytes && mark == std::string_view::npos ? write_short_natural_order(out, text) : nullptr;
  key.extend_to(end != nullptr ? end : write_natural_order(out, text, mark));
}

std::uint64_t ordered_bits(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(std::isnan(value) ? double{NAN} : value + 0.0);
  return bits >> 63 != 0 ? ~bits : bits | std::uint64_t{1} << 63;
}

}  // namespace

void append_sort_key(Bytes& out, Datum value, bool is_descending) {
  out.push_back(value.is_missing() ? '\1' : '\0');
  if (value.tag() == Tag::string) {
    const std::size_t start = out.size();
    append_natural_order(out, value.string());
    for (std::size_t i = start; is_descending && i < out.size(); ++i) out[i] = static_cast<char>(~out[i]);
  } else if (value.tag() == Tag::number) {
    put(out, big_endian(is_descending ? ~ordered_bits(value.number()) : ordered_bits(value.number())));
  } else if (!value.is_missing()) {
    const std::uint32_t bits = static_cast<std::uint32_t>(value.integer_or_boolean()) ^ 0x8000'0000U;
    put(out, big_endian(is_descending ? ~bits : bits));
  }
}

std::optional<double> number_in_sort_key(std::string_view key, bool is_descending) {
  if (key.front() != '\0') return {};
  std::uint64_t bits = load_big_endian<std::uint64_t>(&key[1]);
  if (is_descending) bits = ~bits;
  return std::bit_cast<double>(bits >> 63 != 0 ? bits ^ std::uint64_t{1} << 63 : ~bits);
}

void append_position(Bytes& out, std::uint64_t position) {
  put(out, big_endian(position << 8 * (8 - position_bytes)));
  out.resize(out.size() - (8 - position_bytes));
}

std::int64_t position_in(std::string_view key) {
  std::int64_t position = 0;
  for (const char byte : key.substr(key.size() - position_bytes))
    position = position << 8 | static_cast<std::uint8_t>(byte);
  return position;
}

}  // namespace pql
