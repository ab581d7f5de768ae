// Takes 64 bytes at a time, and makes a word for each character that matters, with a bit for each byte. The running
// parity of the quotes marks the bytes inside quotes. The separators outside them are the bounds of the fields.
// Shifted words check the neighbours of each quote, carriage return and accented letter.
#include "table/formats/csv/scanner.h"

#include <array>

#include "core/text.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "table/formats/csv/scanner.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pql::HWY_NAMESPACE {
namespace {

using Chars = Lanes<std::int8_t>;

HWY_INLINE auto load_chars(const char* bytes) {
  return hn::LoadU(Chars(), reinterpret_cast<const std::int8_t*>(bytes));
}

HWY_INLINE Word bytes_equal(const char* bytes, char wanted) {
  const auto copies = hn::Set(Chars(), static_cast<std::int8_t>(wanted));
  return collect_bits<std::int8_t>([&](std::size_t lane) HWY_ATTR { return hn::Eq(load_chars(bytes + lane), copies); });
}

/// Bytes are signed here, so those from 0x80 up are the lowest.
HWY_INLINE Word bytes_below(const char* bytes, int end) {
  const auto copies = hn::Set(Chars(), static_cast<std::int8_t>(end));
  return collect_bits<std::int8_t>([&](std::size_t lane) HWY_ATTR { return hn::Lt(load_chars(bytes + lane), copies); });
}

/// The bytes from 0x80 up to but not including `end`.
HWY_INLINE Word high_bytes_below(const char* bytes, int end) { return bytes_below(bytes, end - 0x100); }

/// Whether one of the bytes that `suspects` marks, in the word at `at`, is a blank at the edge of a field.
HWY_INLINE bool has_padding(std::string_view text, std::size_t at, Word suspects, Word edges, char delimiter) {
  const auto is_edge = [&](char c) { return c == delimiter || c == '"' || is_line_end(c); };
  // The neighbours of the first and the last byte are in other words.
  constexpr Word outermost = Word{1} | Word{1} << 63;
  for (suspects &= edges << 1 | edges >> 1 | outermost; suspects != 0; suspects &= suspects - 1) {
    const std::size_t i = at + static_cast<std::size_t>(std::countr_zero(suspects));
    if (i + 1 < text.size() && is_blank(text[i]) && (i == 0 || is_edge(text[i - 1]) || is_edge(text[i + 1])))
      return true;
  }
  return false;
}

HWY_INLINE Word running_parity(Word bits) {
#if HWY_TARGET <= HWY_SSE4
  const hn::Full128<Word> d;
  return hn::GetLane(hn::CLMulLower(hn::Set(d, bits), hn::Set(d, ~Word{0})));
#else
  for (int shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
#endif
}

/// Marks the bytes that follow marked ones, from one word to the next.
struct Follower {
  HWY_INLINE Word after(Word marked) {
    const Word following = marked << 1 | carry;
    carry = marked >> 63;
    return following;
  }

  Word carry = 0;
};

#if HWY_TARGET == HWY_AVX2
/// For each byte, the positions of its set bits.
alignas(32) constexpr auto bit_positions = [] {
  std::array<std::array<std::uint32_t, 8>, 256> positions{};
  for (std::size_t byte = 0; byte < positions.size(); ++byte) {
    for (std::uint32_t bit = 0, count = 0; bit < 8; ++bit) {
      if ((byte >> bit & 1) != 0) positions[byte][count++] = bit;
    }
  }
  return positions;
}();
#endif

#if HWY_TARGET <= HWY_AVX3
/// VBMI2 picks the positions of all the bits in one instruction, which Highway 1.0 does not offer.
HWY_INLINE std::uint32_t* append_compressed_positions(std::uint32_t* out, Word bits, std::uint32_t base) {
  const hn::Full512<std::uint32_t> d;
  auto offsets = hn::Iota(hn::Full512<std::uint8_t>(), 0).raw;
  asm("vpcompressb %0, %0%{%1%}" : "+v"(offsets) : "Yk"(__mmask64{bits}));
  std::uint32_t* const end = out + std::popcount(bits);
  do {
    const hn::Vec128<std::uint8_t> first{_mm512_castsi512_si128(offsets)};
    hn::StoreU(hn::Add(hn::Set(d, base), hn::PromoteTo(d, first)), d, out);
    offsets = _mm512_alignr_epi32(offsets, offsets, 4);
    out += 16;
  } while (out < end);
  return end;
}
#endif

/// Writes past the last position: a loop that stopped exactly there would be mispredicted each time.
HWY_INLINE std::uint32_t* append_positions(std::uint32_t* out, Word bits, std::uint32_t base,
                                           [[maybe_unused]] bool has_vbmi2) {
#if HWY_TARGET <= HWY_AVX3
  if (has_vbmi2) return append_compressed_positions(out, bits, base);
  const hn::Full512<std::uint32_t> d;
  auto positions = hn::Add(hn::Set(d, base), hn::Iota(d, 0));
  for (int quarter = 0; quarter < 4; ++quarter, bits >>= 16) {
    const auto chosen = hn::LoadMaskBits(d, reinterpret_cast<const std::uint8_t*>(&bits));
    hn::StoreU(hn::Compress(positions, chosen), d, out);
    out += std::popcount(bits & 0xFFFF);
    positions = hn::Add(positions, hn::Set(d, 16));
  }
  return out;
#elif HWY_TARGET == HWY_AVX2
  const hn::Full256<std::uint32_t> d;
  auto start = hn::Set(d, base);
  HWY_UNROLL(8)
  for (int eighth = 0; eighth < 8; ++eighth, bits >>= 8) {
    hn::StoreU(hn::Add(start, hn::LoadU(d, bit_positions[bits & 0xFF].data())), d, out);
    out += std::popcount(bits & 0xFF);
    start = hn::Add(start, hn::Set(d, 8));
  }
  return out;
#else
  std::uint32_t* const end = out + std::popcount(bits);
  const auto write = [&](int count) HWY_ATTR {
    for (int i = 0; i < count; ++i, bits &= bits - 1)
      *out++ = base + static_cast<std::uint32_t>(std::countr_zero(bits));
  };
  write(14);
  while (out < end) write(6);
  return end;
#endif
}

/// Goes as far as there is no quote, carriage return or accent, which in many files is to the end.
HWY_INLINE std::size_t scan_plain(std::string_view text, char delimiter, bool has_vbmi2, std::uint32_t*& out,
                                  std::size_t& records, bool& is_padded) {
  std::size_t at = 0;
  for (; at < text.size(); at += 64) {
    const char* bytes = text.data() + at;
    const Word feeds = bytes_equal(bytes, '\n');
    const Word bounds = bytes_equal(bytes, delimiter) | feeds;
    // One comparison finds quotes, carriage returns, accents and blanks.
    if (const Word odd = bytes_below(bytes, '"' + 1) & ~bounds; odd != 0) {
      if ((bytes_equal(bytes, '"') | bytes_equal(bytes, '\r') | high_bytes_below(bytes, 0x100)) != 0) break;
      is_padded = is_padded || has_padding(text, at, odd, bounds, delimiter);
    }
    records += static_cast<std::size_t>(std::popcount(feeds));
    out = append_positions(out, bounds, static_cast<std::uint32_t>(at), has_vbmi2);
  }
  return at;
}

}  // namespace

Scan scan(std::string_view text, char delimiter, bool has_vbmi2, std::uint32_t*& end) {
  std::uint32_t* out = end;
  std::size_t records = 0;
  bool is_padded = false;
  std::size_t at = scan_plain(text, delimiter, has_vbmi2, out, records, is_padded);
  Follower after_bound{out[-1] + 1 == at ? 1U : 0U};
  Follower after_close;
  Follower after_return;
  Follower after_lead;
  Word in_quotes = 0;
  Word any_quote = 0;
  Word any_return = 0;
  Scan found;
  for (; at < text.size(); at += 64) {
    const char* bytes = text.data() + at;
    const Word quotes = bytes_equal(bytes, '"');
    const Word inside = running_parity(quotes) ^ in_quotes;
    in_quotes = Word{0} - (inside >> 63);
    const Word all_feeds = bytes_equal(bytes, '\n');
    const Word all_returns = bytes_equal(bytes, '\r');
    const Word feeds = all_feeds & ~inside;
    const Word returns = all_returns & ~inside;
    const Word bounds = (bytes_equal(bytes, delimiter) & ~inside) | feeds;
    const Word closed = after_close.after(quotes & ~inside);
    const Word untidy = (quotes & inside & ~(after_bound.after(bounds) | closed)) |
                        (closed & ~(bounds | returns | quotes)) | (after_return.after(returns) & ~feeds);
    // Characters of two bytes, which cover the accents of Europe, are checked here.
    const Word continuations = high_bytes_below(bytes, 0xC0);
    const Word leads = high_bytes_below(bytes, 0xE0) & ~high_bytes_below(bytes, 0xC2);
    const Word high = high_bytes_below(bytes, 0x100);
    const Word unusual_text = (high ^ continuations ^ leads) | (after_lead.after(leads) ^ continuations);
    const Word blanks = bytes_below(bytes, ' ' + 1) & ~(high | bounds | returns);
    if (blanks != 0) is_padded = is_padded || has_padding(text, at, blanks, bounds | returns | quotes, delimiter);
    // A no-break space starts with C2, and a narrow one is unusual text.
    const Word symbols = bytes_equal(bytes, '\xC2');
    const Word doubled = closed & quotes;
    const Word quoted_line_ends = (all_feeds | all_returns) & inside;
    if ((untidy | unusual_text | doubled | quoted_line_ends | symbols) != 0) [[unlikely]] {
      is_padded |= (unusual_text | symbols) != 0;
      found.is_tidy &= untidy == 0;
      found.needs_utf8_check |= unusual_text != 0;
      found.has_doubled_quotes |= doubled != 0;
      found.has_quoted_line_ends |= quoted_line_ends != 0;
    }
    any_quote |= quotes;
    any_return |= returns;
    records += static_cast<std::size_t>(std::popcount(feeds));
    out = append_positions(out, bounds, static_cast<std::uint32_t>(at), has_vbmi2);
  }
  end = out;
  found.records = records;
  found.may_have_padding = is_padded;
  found.is_tidy &= in_quotes == 0;
  found.has_quotes = any_quote != 0;
  found.has_carriage_returns = any_return != 0;
  return found;
}

}  // namespace pql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pql {

Scan scan_csv(InstructionSet set, std::string_view text, char delimiter, Buffer<std::uint32_t>& bounds) {
  bounds.clear();
  std::uint32_t* end = bounds.room_for(text.size() + 1);
  *end++ = UINT32_MAX;
  const Scan found = PQL_DISPATCH(set, scan)(text, delimiter, set == InstructionSet::avx512vbmi2, end);
  bounds.extend_to(end);
  return found;
}

}  // namespace pql
#endif
