#include "query/sort/sort_key.h"

#include <cmath>

#include "core/text.h"
#include "table/packing.h"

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

/// If a run of digits had leading zeros, the text itself follows, which tells 07 from 7.
void append_natural_order(Bytes& key, std::string_view text) {
  char* out = key.room_for(4 * text.size() + 4);
  bool has_zeros = false;
  std::size_t run = 0;
  for (std::size_t i = 0; i < text.size();) {
    const std::size_t c = static_cast<unsigned char>(text[i]);
    if (c <= 1) *out++ = '\1';  // 0 is kept for the end
    // In a code such as SA3F7, a branch on what is a digit cannot be predicted. So a usual run is written without one:
    // each digit corrects the length before the run, and each other byte is only written again.
    const std::size_t in_run = std::size_t{0} - (((c ^ '0') - 10) >> 63);
    const bool starts_with_zero = ((c ^ '0') | run) == 0;
    run = (run + 1) & in_run;
    if (starts_with_zero || run == long_run) [[unlikely]] {
      const std::string_view rest = text.substr(i + 1 - run);
      const std::string_view digits(rest.begin(), std::ranges::find_if_not(rest, is_digit));
      out = write_digit_run(starts_with_zero ? out : out - run, digits);
      has_zeros |= starts_with_zero;
      i += 1 + digits.size() - run;
      run = 0;
      continue;
    }
    out += run == 1 ? 1 : 0;
    *out = text[i++];
    *(out++ - run) = static_cast<char>(c ^ ((c ^ ('0' + run)) & in_run));
  }
  *out++ = '\0';
  if (has_zeros) out = std::ranges::copy(text, out).out;
  *out++ = has_zeros ? '\0' : '\xFF';
  key.extend_to(out);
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

}  // namespace pql
