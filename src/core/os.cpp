#include "core/os.h"

#include <algorithm>

#include "core/problems/problem.h"

namespace pql::os {

Error changed_file_error(const std::string& name) {
  return Problem("changed-file", name + " changed while it was being read", "run this again once it has been saved")
      .at({name});
}

File&& File::watched() && {
  if (is_seekable()) opened_version_ = version();
  return std::move(*this);
}

void File::require_unchanged(std::optional<Version> before) const {
  if (!before) before = opened_version_;
  if (before && version() != *before) throw changed_file_error(name_);
}

std::string File::read_at(std::uint64_t offset, std::size_t most) const {
  const std::uint64_t total = size();
  std::string bytes(std::min<std::uint64_t>(most, total - std::min(offset, total)), '\0');
  bytes.resize(read_at(offset, std::span(bytes)));
  return bytes;
}

void File::read_whole(std::uint64_t offset, std::span<char> buffer) const {
  if (read_at(offset, buffer) < buffer.size()) throw changed_file_error(name_);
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
