#pragma once

#include <cstdint>
#include <string_view>

#include "core/buffer.h"
#include "core/vector.h"

namespace pql {

/// Collects texts, in row order, to be seen as Spans.
class TextColumn {
 public:
  TextColumn() { clear(); }

  void clear() {
    bytes_.clear();
    offsets_.clear();
    offsets_.push_back(0);
  }

  /// The cell being written is whatever has been added here since `end_cell`.
  Bytes& bytes() { return bytes_; }
  void end_cell() { offsets_.push_back(static_cast<std::uint32_t>(bytes_.size())); }
  void add(std::string_view text) {
    bytes_.append(text);
    end_cell();
  }

  std::size_t size() const { return offsets_.size() - 1; }
  Spans spans(std::size_t first = 0) const {
    return {bytes_.data(), offsets_.data() + first, offsets_.data() + first + 1};
  }

 private:
  Bytes bytes_;
  Buffer<std::uint32_t> offsets_;
};

inline void append_hex(Bytes& out, std::string_view bytes) {
  for (const char byte : bytes) {
    for (const int shift : {4, 0}) out.push_back("0123456789ABCDEF"[(static_cast<unsigned char>(byte) >> shift) & 15]);
  }
}

}  // namespace pql
