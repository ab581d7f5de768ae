#include "query/sort/sort_key.h"

#include <cmath>

#include "core/text.h"
#include "table/packing.h"

namespace pql {
namespace {

/// A run of digits becomes a 0, its length and its significant digits, so that bytes order it by value. If a run had
/// leading zeros, the text itself follows, which tells 07 from 7.
void append_natural_order(Bytes& key, std::string_view text) {
  char* out = key.room_for(4 * text.size() + 4);
  bool has_zeros = false;
  for (std::size_t i = 0; i < text.size();) {
    if (!is_digit(text[i])) {
      if (text[i] == '\0' || text[i] == '\1') *out++ = '\1';  // 0 is kept for the end
      *out++ = text[i++];
      continue;
    }
    has_zeros |= text[i] == '0';
    while (i < text.size() && text[i] == '0') ++i;
    const std::size_t start = i;
    while (i < text.size() && is_digit(text[i])) ++i;
    *out++ = '0';
    for (std::size_t left = i - start; left >= 255; left -= 255) *out++ = '\xFF';
    *out++ = static_cast<char>((i - start) % 255);
    for (std::size_t digit = start; digit < i; ++digit) *out++ = text[digit];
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
