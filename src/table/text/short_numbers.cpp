// Each 64-bit lane holds one cell. Its bytes become digits, moved to the top so that the lane reads as eight digits
// with leading zeros. The decimal mark is squeezed out, and three multiply-adds join the digits into pairs, fours and
// the whole. A lane with a single 1 where the mark stood, joined the same way, is the power of ten to divide by.
// Both are exact in a double, so the one division rounds correctly.
#include "table/text/short_numbers.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "table/text/short_numbers.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pql::HWY_NAMESPACE {
namespace {

using Words = Lanes<std::uint64_t>;
using V = hn::Vec<Words>;

HWY_INLINE V all(std::uint64_t word) { return hn::Set(Words(), word); }
HWY_INLINE V each_byte(std::uint8_t byte) { return all(byte * std::uint64_t{0x0101010101010101}); }
HWY_INLINE auto is_zero(V v) { return hn::Eq(v, all(0)); }

#if HWY_TARGET == HWY_SCALAR  // one lane cannot be seen as narrower ones
HWY_INLINE V bytes_above(V v, std::uint8_t most) {
  return hn::And(hn::Or(hn::Add(hn::And(v, each_byte(0x7F)), each_byte(0x7F - most)), v), each_byte(0x80));
}
HWY_INLINE V ones_for_zero_bytes(V v) { return hn::ShiftRight<7>(hn::AndNot(bytes_above(v, 0), each_byte(0x80))); }
#else
HWY_INLINE V subtract_bytes(V a, V b) {
  const hn::Repartition<std::uint8_t, Words> bytes;
  return hn::BitCast(Words(), hn::SaturatedSub(hn::BitCast(bytes, a), hn::BitCast(bytes, b)));
}
/// Zero in each byte but those that are above `most`.
HWY_INLINE V bytes_above(V v, std::uint8_t most) { return subtract_bytes(v, each_byte(most)); }
HWY_INLINE V ones_for_zero_bytes(V v) { return subtract_bytes(each_byte(1), v); }
#endif

HWY_INLINE V join_digits(V digits) {
#if HWY_TARGET == HWY_SCALAR  // one lane cannot be seen as narrower ones
  const std::uint64_t pairs = (digits.raw * 10 + (digits.raw >> 8)) & 0x00FF00FF00FF00FF;
  const std::uint64_t fours = (pairs * 100 + (pairs >> 16)) & 0x0000FFFF0000FFFF;
  return all((fours * 10000 + (fours >> 32)) & 0xFFFFFFFF);
#else
  const hn::Repartition<std::uint16_t, Words> shorts;
  const hn::Repartition<std::uint32_t, Words> halves;
  const auto pairs = hn::ShiftRight<8>(hn::Mul(hn::BitCast(shorts, digits), hn::Set(shorts, 10 << 8 | 1)));
  const auto fours = hn::ShiftRight<16>(hn::Mul(hn::BitCast(halves, pairs), hn::Set(halves, 100 << 16 | 1)));
  return hn::Add(hn::MulEven(fours, hn::Set(halves, 10000)), hn::ShiftRight<32>(hn::BitCast(Words(), fours)));
#endif
}

/// For a value below 2^52, which can be placed in the mantissa of 2^52.
HWY_INLINE auto to_double(V whole) {
  const Lanes<double> d;
  return hn::Sub(hn::BitCast(d, hn::Or(whole, all(0x4330000000000000))), hn::Set(d, 0x1p52));
}

struct Digits {
  V bytes;
  /// All ones for a negative number.
  V negative;
  V count;
  /// Not zero when the cell is empty, too long, or has a leading zero.
  V refused;
};

HWY_INLINE Digits read_digits(const ShortTexts<std::uint64_t>& texts, std::size_t lane) {
  const V head = hn::Load(Words(), texts.heads + lane);
  const V negative = hn::VecFromMask(Words(), hn::Eq(hn::And(head, all(0xFF)), all('-')));
  const V length = hn::Load(Words(), texts.lengths + lane);
  const V count = hn::Add(length, negative);
  const V digits = hn::Xor(hn::Shr(head, hn::And(negative, all(8))), each_byte('0'));
  const V misfit = hn::ShiftRight<3>(hn::Or(hn::Sub(length, all(1)), hn::Sub(count, all(1))));
  const auto starts_with_zero =
      is_zero(hn::Or(hn::And(digits, all(0xFF)), hn::And(bytes_above(digits, 9), all(0xFF00))));
  const V leading_zero = hn::IfThenElseZero(starts_with_zero, hn::Sub(count, all(1)));
  const V shift = hn::And(hn::ShiftLeft<3>(hn::Sub(all(8), count)), all(63));
  return {hn::Shl(digits, shift), negative, count, hn::Or(misfit, leading_zero)};
}

HWY_INLINE Word empty_cells(const ShortTexts<std::uint64_t>& texts) {
  return collect_bits<std::uint64_t>([&](std::size_t lane)
                                         HWY_ATTR { return is_zero(hn::Load(Words(), texts.lengths + lane)); });
}

}  // namespace

// Each step is a loop of its own over the 64 cells. A processor overlaps the iterations of a short loop, but in one
// long loop it would wait for each result.
void parse_numbers(Spans cells, std::size_t count, char mark, double* out, ParsedGroup* groups) {
  const Lanes<double> d;
  const V mark_digit = each_byte(static_cast<std::uint8_t>(mark ^ '0'));
  HWY_ALIGN std::uint64_t signs[word_rows];
  HWY_ALIGN std::uint64_t marks[word_rows];
  for (std::size_t first = 0; first < count; first += word_rows, out += word_rows, ++groups) {
    ShortTexts<std::uint64_t> texts(cells, first, std::min(word_rows, count - first));
    groups->empty = empty_cells(texts);
    groups->parsed = collect_bits<std::uint64_t>([&](std::size_t lane) HWY_ATTR {
      const Digits digits = read_digits(texts, lane);
      // A 1 in the byte of the mark, if there is one.
      const V one = ones_for_zero_bytes(hn::Xor(digits.bytes, mark_digit));
      hn::Store(digits.bytes, Words(), texts.heads + lane);
      hn::Store(one, Words(), marks + lane);
      hn::Store(hn::ShiftLeft<63>(digits.negative), Words(), signs + lane);
      return is_zero(hn::Or(digits.refused, hn::IfThenElseZero(hn::Eq(digits.count, all(1)), one)));
    });
    groups->parsed &= collect_bits<std::uint64_t>([&](std::size_t lane) HWY_ATTR {
      const V digits = hn::Load(Words(), texts.heads + lane);
      const V one = hn::Load(Words(), marks + lane);
      const V before = hn::IfThenZeroElse(is_zero(one), hn::Sub(one, all(1)));
      const V after = hn::AndNot(hn::Or(before, hn::Sub(hn::ShiftLeft<8>(one), one)), digits);
      const V squeezed = hn::Or(after, hn::ShiftLeft<8>(hn::And(digits, before)));
      hn::Store(squeezed, Words(), texts.heads + lane);
      const V second_mark = hn::And(one, hn::Sub(one, all(1)));
      return is_zero(hn::Or(bytes_above(squeezed, 9), second_mark));
    });
    groups->marked = groups->parsed & ~collect_bits<std::uint64_t>([&](std::size_t lane) HWY_ATTR {
                       const V one = hn::Load(Words(), marks + lane);
                       const V scale = hn::IfThenElse(is_zero(one), all(1), join_digits(one));
                       const auto magnitude =
                           hn::Div(to_double(join_digits(hn::Load(Words(), texts.heads + lane))), to_double(scale));
                       hn::StoreU(hn::Xor(magnitude, hn::BitCast(d, hn::Load(Words(), signs + lane))), d, out + lane);
                       return is_zero(one);
                     });
  }
}

void parse_integers(Spans cells, std::size_t count, std::int32_t* out, ParsedGroup* groups) {
  const hn::Rebind<std::uint32_t, Words> narrow;
  for (std::size_t first = 0; first < count; first += word_rows, out += word_rows, ++groups) {
    const ShortTexts<std::uint64_t> texts(cells, first, std::min(word_rows, count - first));
    groups->empty = empty_cells(texts);
    groups->marked = 0;
    groups->parsed = collect_bits<std::uint64_t>([&](std::size_t lane) HWY_ATTR {
      const Digits digits = read_digits(texts, lane);
      const V value = hn::Sub(hn::Xor(join_digits(digits.bytes), digits.negative), digits.negative);
      hn::StoreU(hn::TruncateTo(narrow, value), narrow, reinterpret_cast<std::uint32_t*>(out + lane));
      return is_zero(hn::Or(digits.refused, bytes_above(digits.bytes, 9)));
    });
  }
}

}  // namespace pql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pql {

void parse_short_numbers(InstructionSet set, Spans cells, std::size_t count, char mark, double* out,
                         ParsedGroup* groups) {
  PQL_DISPATCH(set, parse_numbers)(cells, count, mark, out, groups);
}

void parse_short_integers(InstructionSet set, Spans cells, std::size_t count, std::int32_t* out, ParsedGroup* groups) {
  PQL_DISPATCH(set, parse_integers)(cells, count, out, groups);
}

}  // namespace pql
#endif
