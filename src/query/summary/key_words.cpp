#include "query/summary/key_words.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "query/summary/key_words.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pql::HWY_NAMESPACE {

/// Sets the heads of the texts that need no tail, and marks the others in `left`.
void pack_short_texts(Spans texts, std::size_t count, Selection rows, Word* heads, Word* left) {
  const Lanes<Word> d;
  const hn::RebindToSigned<Lanes<Word>> with_sign;
  const auto one = hn::Set(d, 1);
  for (std::size_t i = 0; i < rows.size(); ++i, heads += word_rows) {
    left[i] = 0;
    if (rows[i] == 0) continue;
    const ShortTexts<Word> group(texts, i * word_rows, std::min(word_rows, count - i * word_rows));
    left[i] = ~collect_bits<Word>([&](std::size_t lane) HWY_ATTR {
      const auto bytes = hn::Load(d, group.heads + lane);
      const auto length = hn::Load(d, group.lengths + lane);
      const auto short_length = hn::And(length, hn::Set(d, 7));
      const auto kept = hn::Sub(hn::Shl(one, hn::ShiftLeft<3>(short_length)), one);
      const auto is_short = hn::Eq(length, short_length);
      hn::StoreU(hn::IfThenElse(is_short, hn::Or(hn::And(bytes, kept), hn::ShiftLeft<56>(length)), bytes), d,
                 heads + lane);
      // Eight bytes are their own head if the last is ASCII from 8 up, which cannot pass for a length.
      const auto ends_plainly = hn::Gt(hn::BitCast(with_sign, bytes), hn::Set(with_sign, (std::int64_t{8} << 56) - 1));
      return hn::Or(is_short, hn::And(hn::Eq(length, hn::Set(d, 8)), hn::RebindMask(d, ends_plainly)));
    });
  }
}

/// Vectors multiply only 32 bits by 32, so each step multiplies one half of a word by the other, and folds the product.
void hash_heads(const Word* heads, std::size_t keys, std::size_t stride, Selection rows, Word* hashes) {
  const Lanes<Word> d;
  const auto mixed = [&](auto words) HWY_ATTR {
    const auto salted = hn::Xor(words, hn::Set(d, 0x9E3779B9BF58476D));
#if HWY_TARGET == HWY_SCALAR  // one lane cannot be seen as narrower ones
    const auto product = hn::Set(d, (salted.raw & UINT32_MAX) * (salted.raw >> 32));
#else
    const hn::Repartition<std::uint32_t, Lanes<Word>> halves;
    const auto product = hn::MulEven(hn::BitCast(halves, salted), hn::BitCast(halves, hn::ShiftRight<32>(salted)));
#endif
    return hn::Xor(product, hn::ShiftRight<32>(product));
  };
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t row = i * word_rows; rows[i] != 0 && row < (i + 1) * word_rows; row += hn::Lanes(d)) {
      auto hash = hn::Zero(d);
      for (std::size_t key = 0; key < keys; ++key)
        hash = mixed(hn::Add(hash, hn::LoadU(d, heads + key * stride + row)));
      hn::StoreU(mixed(hash), d, hashes + row);
    }
  }
}

}  // namespace pql::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "query/summary/groups.h"

namespace pql {
namespace {

/// No integer or short text has this head, and it is not the NaN that `key_form` gives.
constexpr Word missing_head = ~Word{0};

/// Up to 8 bytes, beyond which nothing may be read.
[[gnu::always_inline]] inline Word exact_bytes(const char* bytes, std::size_t count) {
  if (count >= 4)
    return load_unaligned<std::uint32_t>(bytes) | Word{load_unaligned<std::uint32_t>(bytes + count - 4)}
                                                      << 8 * (count - 4);
  Word word = 0;
  for (std::size_t i = 0; i < count; ++i) word |= Word{static_cast<unsigned char>(bytes[i])} << 8 * i;
  return word;
}

}  // namespace

void KeyWords::pack(std::span<const Vector> keys, Selection rows, std::size_t count) {
  keys_ = keys.size();
  stride_ = padded(count);
  words_.resize(2 * keys_ * stride_);
  if (has_tails_) clear_tails();
  has_long_text_ = false;
  for (std::size_t key = 0; key < keys_; ++key) pack_key(key, keys[key], rows, count);
}

void KeyWords::hash(Selection rows) {
  PQL_DISPATCH(set_, hash_heads)(words_.data(), keys_, stride_, rows, hashes_.resize(stride_));
}

[[gnu::flatten]] void KeyWords::pack_key(std::size_t key, const Vector& values, Selection rows, std::size_t count) {
  Word* const heads = words_.data() + key * stride_;
  Word* const left = left_.resize(rows.size());
  if (values.layout == Vector::Layout::spans) {
    PQL_DISPATCH(set_, pack_short_texts)(values.spans, count, rows, heads, left);
  } else if (values.layout == Vector::Layout::integers) {
    std::transform(values.as<std::int32_t>(), values.as<std::int32_t>() + count, heads,
                   [](std::int32_t value) { return Datum(value).scalar_bits(); });
    std::fill_n(left, rows.size(), 0);
  } else {
    std::ranges::copy(rows, left);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) left[i] = rows[i] & (left[i] | ~values.present(i));
  values.visit([&](auto value_at) {
    for_each_row({left, rows.size()}, [&](std::size_t row) {
      const Datum value = value_at(row);
      if (value.tag() == Tag::string) return pack_text(key, row, value.string());
      heads[row] = value.is_missing() ? missing_head : key_form(value).scalar_bits();
    });
  });
}

void KeyWords::pack_text(std::size_t key, std::size_t row, std::string_view text) {
  Word& head = words_[key * stride_ + row];
  const std::size_t size = text.size();
  if (size < sizeof(Word)) {
    head = exact_bytes(text.data(), size) | size << 56;
    return;
  }
  head = load_unaligned<Word>(text.data());
  // The last of eight bytes must not pass for a length, nor the whole for a missing value.
  if (size == sizeof(Word) && static_cast<std::int8_t>(text.back()) >= 8) return;
  if (!has_tails_) clear_tails();
  has_tails_ = true;
  Word& tail = words_[(keys_ + key) * stride_ + row];
  if (size < 2 * sizeof(Word)) {
    tail = exact_bytes(text.data() + sizeof(Word), size - sizeof(Word)) | size << 56;
    // This lets the tail count in the hash, and can be undone, so different texts stay different.
    head ^= mix(tail, 0);
  } else {
    has_long_text_ = true;
    tail = ~Word{0};
    head = hash_bytes(text);
  }
}

}  // namespace pql
#endif
