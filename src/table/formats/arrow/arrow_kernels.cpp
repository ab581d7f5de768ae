#include "table/formats/arrow/arrow_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "table/formats/arrow/arrow_kernels.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pql::HWY_NAMESPACE {
namespace {

template <class D, class V>
HWY_INLINE bool has_any_bit(D lanes, V bits, hn::TFromD<D> mask) {
  return !hn::AllTrue(lanes, hn::Eq(hn::And(bits, hn::Set(lanes, mask)), hn::Zero(lanes)));
}

}  // namespace

bool narrow(std::span<const std::int64_t> values, std::int32_t* out) {
  const Lanes<std::uint64_t> wide;
  const hn::Rebind<std::uint32_t, Lanes<std::uint64_t>> half;
  constexpr std::uint64_t bias = 0x8000'0000;
  const auto* const from = reinterpret_cast<const std::uint64_t*>(values.data());
  auto biased = hn::Zero(wide);
  std::size_t row = 0;
  for (; row + hn::Lanes(wide) <= values.size(); row += hn::Lanes(wide)) {
    const auto lanes = load_column(from + row);
    biased = hn::Or(biased, hn::Add(lanes, hn::Set(wide, bias)));
    hn::StoreU(hn::TruncateTo(half, lanes), half, reinterpret_cast<std::uint32_t*>(out) + row);
  }
  for (; row < values.size(); ++row) {
    biased = hn::Or(biased, hn::Set(wide, from[row] + bias));
    out[row] = static_cast<std::int32_t>(values[row]);
  }
  return !has_any_bit(wide, biased, ~std::uint64_t{0} << 32);
}

ViewSurvey locate_views(const char* views, std::size_t count, std::uint32_t* begins, std::uint32_t* ends) {
  const Lanes<std::uint32_t> d;
  const auto* const words = reinterpret_cast<const std::uint32_t*>(views);
  auto all_bits = hn::Zero(d);
  auto beyond_twelve = hn::Zero(d);
  std::size_t row = 0;
#if HWY_TARGET != HWY_SCALAR
  const std::size_t step = hn::Lanes(d);
  auto begin = hn::Add(hn::ShiftLeft<4>(hn::Iota(d, 0)), hn::Set(d, 4));
  for (; row + step <= count; row += step) {
    const auto part = [&](std::size_t i) HWY_ATTR { return load_column(words + 4 * row + i * step); };
    const auto lengths = hn::ConcatEven(d, hn::ConcatEven(d, part(3), part(2)), hn::ConcatEven(d, part(1), part(0)));
    all_bits = hn::Or(all_bits, hn::Or(hn::Or(part(0), part(1)), hn::Or(part(2), part(3))));
    beyond_twelve = hn::Or(beyond_twelve, hn::Add(lengths, hn::Set(d, 3)));
    hn::StoreU(begin, d, begins + row);
    hn::StoreU(hn::Add(begin, lengths), d, ends + row);
    begin = hn::Add(begin, hn::Set(d, static_cast<std::uint32_t>(view_bytes * step)));
  }
#endif
  for (; row < count; ++row) {
    const std::uint32_t* const view = words + 4 * row;
    all_bits = hn::Or(all_bits, hn::Set(d, view[1] | view[2] | view[3]));
    beyond_twelve = hn::Or(beyond_twelve, hn::Set(d, view[0] + 3));
    begins[row] = static_cast<std::uint32_t>(row * view_bytes + 4);
    ends[row] = begins[row] + view[0];
  }
  return {!has_any_bit(d, beyond_twelve, ~std::uint32_t{15}), !has_any_bit(d, all_bits, 0x8080'8080)};
}

}  // namespace pql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pql {

bool narrow_wholes(InstructionSet set, std::span<const std::int64_t> values, std::int32_t* out) {
  return PQL_DISPATCH(set, narrow)(values, out);
}

ViewSurvey locate_short_views(InstructionSet set, const char* views, std::size_t count, std::uint32_t* begins,
                              std::uint32_t* ends) {
  return PQL_DISPATCH(set, locate_views)(views, count, begins, ends);
}

}  // namespace pql
#endif
