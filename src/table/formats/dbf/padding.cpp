#include "table/formats/dbf/padding.h"

#include "core/unicode.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "table/formats/dbf/padding.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pql::HWY_NAMESPACE {

/// For a width of at most 32.
template <bool IsText>
HWY_INLINE void trim_each(const char* base, std::span<const std::uint32_t> starts, std::size_t width,
                          std::uint32_t* begins, std::uint32_t* ends) {
  const hn::CappedTag<std::uint8_t, 32> d;
  const auto in_field = static_cast<std::uint32_t>((Word{1} << width) - 1);
  for (std::size_t i = 0; i < starts.size(); ++i) {
    const std::uint32_t start = starts[i];
    Word padding = 0;
    Word nuls = 0;
    for (std::size_t lane = 0; lane < width; lane += hn::Lanes(d)) {
      const auto bytes = hn::LoadU(d, reinterpret_cast<const std::uint8_t*>(base + start + lane));
      padding |= bits_of(d, hn::Eq(hn::Or(bytes, hn::Set(d, ' ')), hn::Set(d, ' '))) << lane;
      if (IsText) nuls |= bits_of(d, hn::Eq(bytes, hn::Zero(d))) << lane;
      if (hn::Lanes(d) == 32) break;  // tells the compiler that there is no loop
    }
    padding |= nuls | (Word{0} - nuls);  // all from the first NUL on
    const std::uint32_t content = ~static_cast<std::uint32_t>(padding) & in_field;
    begins[i] = start + static_cast<std::uint32_t>(std::countr_zero(content) & 31);
    ends[i] = start + static_cast<std::uint32_t>(std::bit_width(content));
  }
}

void trim_narrow(const char* base, std::span<const std::uint32_t> starts, std::size_t width, bool is_text,
                 std::uint32_t* begins, std::uint32_t* ends) {
  if (is_text) return trim_each<true>(base, starts, width, begins, ends);
  trim_each<false>(base, starts, width, begins, ends);
}

}  // namespace pql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pql {

void trim_fields(InstructionSet set, const char* base, std::span<const std::uint32_t> starts, std::size_t width,
                 bool is_text, std::uint32_t* begins, std::uint32_t* ends) {
  if (width <= 32) return PQL_DISPATCH(set, trim_narrow)(base, starts, width, is_text, begins, ends);
  for (std::size_t i = 0; i < starts.size(); ++i) {
    std::string_view field(base + starts[i], width);
    while (field.size() >= 8 && (load_unaligned<Word>(field.end() - 8) & ~Word{0x2020202020202020}) == 0)
      field.remove_suffix(8);
    field = is_text ? without_leftovers(field) : without_padding(field);
    begins[i] = static_cast<std::uint32_t>(field.data() - base);
    ends[i] = begins[i] + static_cast<std::uint32_t>(field.size());
  }
}

bool are_ascii(Spans texts, std::size_t count) {
  Word seen = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const std::string_view text = texts[i];
    if (text.size() >= 8 && !is_ascii(text)) return false;
    seen |= load_unaligned<Word>(text.data()) & ((Word{1} << text.size() % 8 * 8) - 1);
  }
  return (seen & 0x8080808080808080) == 0;
}

}  // namespace pql
#endif
