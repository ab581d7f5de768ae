#include "table/text/wide_text.h"

#include "core/unicode.h"

namespace pql {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;

constexpr bool is_high_surrogate(char32_t unit) { return unit >= 0xD800 && unit < 0xDC00; }
constexpr bool is_low_surrogate(char32_t unit) { return unit >= 0xDC00 && unit < 0xE000; }

}  // namespace

std::optional<WideText> WideText::named(std::string_view name) {
  if (!name.starts_with("UTF-16") && !name.starts_with("UTF-32")) return {};
  const std::string_view order = name.substr(6);
  if (!order.empty() && order != "LE" && order != "BE") return {};
  WideText text;
  text.unit_bytes_ = name.starts_with("UTF-16") ? 2 : 4;
  text.is_big_endian_ = order == "BE";
  text.expects_mark_ = order.empty();
  return text;
}

char32_t WideText::unit_at(const char* bytes) const {
  char32_t unit = 0;
  for (std::size_t i = 0; i < unit_bytes_; ++i)
    unit = unit << 8 | static_cast<unsigned char>(bytes[is_big_endian_ ? i : unit_bytes_ - 1 - i]);
  return unit;
}

os::CodePage::Progress WideText::decode(std::string_view bytes, Bytes& out) {
  std::size_t at = 0;
  if (expects_mark_ && bytes.size() >= unit_bytes_) {
    expects_mark_ = false;
    is_big_endian_ = bytes.substr(unit_bytes_ - 2).starts_with("\xFE\xFF");
    if (unit_at(bytes.data()) == byte_order_mark) at = unit_bytes_;
  }
  std::string text;
  text.reserve(bytes.size());
  bool is_faulty = false;
  for (; at + unit_bytes_ <= bytes.size(); at += unit_bytes_) {
    char32_t character = unit_at(&bytes[at]);
    if (character < 0x80) {
      text += static_cast<char>(character);
      continue;
    }
    if (unit_bytes_ == 2 && is_high_surrogate(character)) {
      if (at + 4 > bytes.size()) break;
      if (const char32_t low = unit_at(&bytes[at + 2]); is_low_surrogate(low)) {
        character = 0x10000 + ((character - 0xD800) << 10) + (low - 0xDC00);
        at += 2;
      }
    }
    is_faulty = is_high_surrogate(character) || is_low_surrogate(character) || character > 0x10FFFF;
    if (is_faulty) break;
    append_character(text, character);
  }
  out.append(text);
  return {at, is_faulty};
}

}  // namespace pql
