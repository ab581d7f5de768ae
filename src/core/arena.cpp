#include "core/arena.h"

#include <fmt/format.h>

#include "pql/error.h"

namespace pql {

void Arena::open_chunk(std::size_t bytes) {
  const std::size_t index = top_.chunks;
  if (index == chunks_.size() || chunks_[index].size < bytes) {
    chunks_.resize(index);
    std::size_t held = 0;
    for (const Chunk& chunk : chunks_) held += chunk.size;
    if (held > budget_ || bytes > budget_ - held) {
      throw Error(ErrorKind::limit,
                  fmt::format("the values computed for one row pass the limit of {} MiB in all", budget_ >> 20));
    }
    const std::size_t size = std::max({bytes, first_chunk_, held / 2});
    chunks_.push_back({std::make_unique_for_overwrite<std::byte[]>(size), size});
  }
  const Chunk& chunk = chunks_[index];
  top_ = {index + 1, chunk.bytes.get(), chunk.bytes.get() + chunk.size};
}

}  // namespace pql
