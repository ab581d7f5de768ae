// Takes 64 bytes at a time, and makes a word for each character that matters, with a bit for each byte. The running
// parity of the quotes marks the bytes inside quotes. The separators outside them are the bounds of the fields.
// Shifted words check the neighbours of each quote, carriage return and accented letter.
#include "table/csv/scanner.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "table/csv/scanner.cpp"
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

/// The bytes from 0x80 up to but not including `end`, which as signed bytes are the lowest.
HWY_INLINE Word high_bytes_below(const char* bytes, int end) {
  const auto copies = hn::Set(Chars(), static_cast<std::int8_t>(end - 0x100));
  return collect_bits<std::int8_t>([&](std::size_t lane) HWY_ATTR { return hn::Lt(load_chars(bytes + lane), copies); });
}

HWY_INLINE Word running_parity(Word bits) {
  for (int shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
  return bits;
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

/// Writes in runs of four, past the last bit if need be: a loop that stopped exactly would be mispredicted each time.
HWY_INLINE std::uint32_t* append_positions(std::uint32_t* out, Word bits, std::uint32_t base) {
  std::uint32_t* const end = out + std::popcount(bits);
  const auto write_four = [&]() HWY_ATTR {
    for (int i = 0; i < 4; ++i, bits &= bits - 1) *out++ = base + static_cast<std::uint32_t>(std::countr_zero(bits));
  };
  write_four();
  write_four();
  write_four();
  while (out < end) write_four();
  return end;
}

}  // namespace

Scan scan(std::string_view text, char delimiter, std::uint32_t*& end) {
  Scan found;
  std::uint32_t* out = end;
  Follower after_bound{1};
  Follower after_close;
  Follower after_return;
  Follower after_lead;
  Word in_quotes = 0;
  Word untidy = 0;
  Word doubled = 0;
  Word quoted_line_ends = 0;
  Word any_quote = 0;
  Word any_return = 0;
  Word unusual_text = 0;
  for (std::size_t at = 0; at < text.size(); at += 64) {
    const char* bytes = text.data() + at;
    Word feeds = bytes_equal(bytes, '\n');
    Word bounds = bytes_equal(bytes, delimiter) | feeds;
    Word returns = bytes_equal(bytes, '\r');
    const Word quotes = bytes_equal(bytes, '"');
    const Word high = high_bytes_below(bytes, 0x100);
    any_quote |= quotes;
    // Once a block has shown a feature it is tested throughout, which keeps these branches predictable.
    if (any_quote != 0) {
      const Word inside = running_parity(quotes) ^ in_quotes;
      in_quotes = Word{0} - (inside >> 63);
      quoted_line_ends |= (feeds | returns) & inside;
      feeds &= ~inside;
      bounds &= ~inside;
      returns &= ~inside;
      const Word closed = after_close.after(quotes & ~inside);
      doubled |= closed & quotes;
      untidy |= (quotes & inside & ~(after_bound.after(bounds) | closed)) | (closed & ~(bounds | returns | quotes));
    } else {
      after_bound.after(bounds);
    }
    any_return |= returns;
    untidy |= after_return.after(returns) & ~feeds;
    found.needs_utf8_check |= high != 0;
    if (found.needs_utf8_check) {
      // Characters of two bytes, which cover the accents of Europe, are checked here.
      const Word continuations = high_bytes_below(bytes, 0xC0);
      const Word leads = high_bytes_below(bytes, 0xE0) & ~high_bytes_below(bytes, 0xC2);
      unusual_text |= (high ^ (continuations | leads)) | (after_lead.after(leads) ^ continuations);
    }
    found.records += static_cast<std::size_t>(std::popcount(feeds));
    out = append_positions(out, bounds, static_cast<std::uint32_t>(at));
  }
  end = out;
  found.is_tidy = (untidy | in_quotes) == 0;
  found.has_quotes = any_quote != 0;
  found.has_doubled_quotes = doubled != 0;
  found.has_quoted_line_ends = quoted_line_ends != 0;
  found.has_carriage_returns = any_return != 0;
  found.needs_utf8_check = unusual_text != 0;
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
  const Scan found = PQL_DISPATCH(set, scan)(text, delimiter, end);
  bounds.extend_to(end);
  return found;
}

}  // namespace pql
#endif
