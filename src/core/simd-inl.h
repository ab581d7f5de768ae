// What the vector kernels share. Compiled once for each instruction set, hence Highway's kind of include guard.
#if defined(PQL_CORE_SIMD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PQL_CORE_SIMD_INL_H
#undef PQL_CORE_SIMD_INL_H
#else
#define PQL_CORE_SIMD_INL_H
#endif

#include <hwy/highway.h>

#include "core/bitmap.h"
#include "core/hash.h"
#include "core/vector.h"

HWY_BEFORE_NAMESPACE();
namespace pql::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using Lanes = hn::CappedTag<T, word_rows>;

template <class T>
HWY_INLINE auto load_column(const T* values) {
  fetch_ahead(values);
  return hn::LoadU(Lanes<T>(), values);
}

template <class D>
HWY_INLINE Word bits_of(D lanes, hn::Mask<D> mask) {
#if HWY_TARGET <= HWY_AVX3
  // GCC 12 merges a comparison with the widening of its mask, and leaves the upper bits unset if it then spills it.
  asm("" : "+r"(mask.raw));
#endif
  Word bits = 0;
  hn::StoreMaskBits(lanes, mask, reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

/// The word whose bit i is lane i of the masks that `test(first_lane)` gives for 64 lanes of T.
template <class T, class Test>
HWY_INLINE Word collect_bits(Test test) {
  const Lanes<T> lanes;
  Word word = 0;
  HWY_UNROLL(8)
  for (std::size_t lane = 0; lane < word_rows; lane += hn::Lanes(lanes)) word |= bits_of(lanes, test(lane)) << lane;
  return word;
}

/// The first bytes and the length of each of up to 64 texts, so that texts can be handled in lanes of T.
template <class T>
struct ShortTexts {
  HWY_INLINE ShortTexts(Spans texts, std::size_t first, std::size_t count) {
    const std::uint32_t* begins = texts.begins + first;
    const std::uint32_t* ends = texts.ends + first;
    // Texts that follow one another are a column in memory. The cells of a file have just been read.
    if (ends == begins + 1) {
      for (std::size_t i = 0; i < word_rows; i += 16) fetch_ahead(begins + i);
      for (std::size_t i = 0; i < 256; i += 64) fetch_ahead(texts.base + begins[0] + i);
    }
    // With a constant count, the loops need no checks.
    count == word_rows ? read(texts.base, begins, ends, word_rows) : read(texts.base, begins, ends, count);
  }

  HWY_INLINE void read(const char* base, const std::uint32_t* begins, const std::uint32_t* ends, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) lengths[i] = ends[i] - begins[i];
    HWY_UNROLL(16)
    for (std::size_t i = 0; i < count; ++i) {
      T head = load_unaligned<T>(base + begins[i]);
      asm("" : "+r"(head));  // GCC would build vectors of these lane by lane, which takes longer
      heads[i] = head;
    }
    for (std::size_t i = count; i < word_rows; ++i) heads[i] = lengths[i] = 0;
  }

  HWY_ALIGN T heads[word_rows];
  HWY_ALIGN T lengths[word_rows];
};

}  // namespace pql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
