#pragma once

#include <optional>
#include <string_view>

#include "core/os.h"

namespace pql {

/// Turns UTF-16 or UTF-32 into UTF-8. Windows has no decoder that says where such text is faulty.
class WideText {
 public:
  /// Nothing for another encoding. `UTF-16` and `UTF-32` take their byte order from a mark, or are little-endian.
  static std::optional<WideText> named(std::string_view name);

  /// Appends as much as can be decoded.
  os::CodePage::Progress decode(std::string_view bytes, Bytes& out);

 private:
  char32_t unit_at(const char* bytes) const;

  std::size_t unit_bytes_ = 2;
  bool is_big_endian_ = false;
  bool expects_mark_ = false;
};

}  // namespace pql
