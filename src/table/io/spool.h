#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "core/buffer.h"
#include "core/os.h"

namespace pql {

/// Chunks of bytes that wait to be read again. The first stay in memory, and the rest go to a temporary file.
class Spool {
 public:
  explicit Spool(std::size_t memory_bytes) : memory_bytes_(memory_bytes) {}

  void add(std::string_view chunk);

  std::size_t chunk_count() const { return ends_.size() - 1; }
  std::uint64_t size() const { return ends_.back(); }
  /// Replaces the contents of `out`. Threads may call it at once.
  void read(std::size_t chunk, Bytes& out) const;

 private:
  std::size_t memory_bytes_;
  Bytes held_;
  std::optional<os::File> file_;
  std::vector<std::uint64_t> ends_{0};
};

}  // namespace pql
