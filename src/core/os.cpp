#include "core/os.h"

#include <algorithm>

namespace pql::os {

std::string File::read_at(std::uint64_t offset, std::size_t most) const {
  const std::uint64_t total = size();
  std::string bytes(std::min<std::uint64_t>(most, total - std::min(offset, total)), '\0');
  bytes.resize(read_at(offset, std::span(bytes)));
  return bytes;
}

std::string_view folder_of(std::string_view path) {
  return path.substr(0, std::max(root_of(path).size(), path.find_last_of(separators()) + 1));
}

std::string read_file(const std::string& path, std::size_t most) {
  File file = File::open(path);
  std::string bytes;
  std::string piece(1 << 16, '\0');
  while (const std::size_t count = file.read_some(piece)) {
    bytes.append(piece, 0, count);
    if (bytes.size() >= most) return bytes.substr(0, most);
  }
  return bytes;
}

}  // namespace pql::os
