#include "table/io/siblings.h"

#include <map>
#include <mutex>

#include "table/io/paths.h"

namespace pql {
namespace {

class SiblingsOnDisk final : public Siblings {
 public:
  explicit SiblingsOnDisk(std::string path) : path_(std::move(path)) {}

  std::optional<std::string> name(std::string_view extension) const override { return find_sibling(path_, extension); }
  std::shared_ptr<os::File> open(std::string_view extension) const override {
    std::shared_ptr<os::File> file = open_seekable(sibling_path(path_, extension));
    // The shapes are opened long after their table, and by then another run may have replaced both.
    const std::lock_guard lock(mutex_);
    if (const auto seen = versions_.find(extension); seen != versions_.end()) file->require_unchanged(seen->second);
    return file;
  }
  std::string read_start(std::string_view extension, std::size_t most) const override {
    const os::File file = os::File::open(sibling_path(path_, extension));
    const std::lock_guard lock(mutex_);
    if (file.is_seekable()) versions_.emplace(extension, file.version());
    return file.read_at(0, most);
  }

 private:
  std::string path_;
  mutable std::mutex mutex_;
  /// By extension, as each file was when its start was first read.
  mutable std::map<std::string, os::File::Version, std::less<>> versions_;
};

class NoSiblings final : public Siblings {
 public:
  std::optional<std::string> name(std::string_view /*extension*/) const override { return {}; }
  std::shared_ptr<os::File> open(std::string_view /*extension*/) const override { return nullptr; }
  std::string read_start(std::string_view /*extension*/, std::size_t /*most*/) const override { return {}; }
};

}  // namespace

std::shared_ptr<const Siblings> no_siblings() { return std::make_shared<NoSiblings>(); }

std::shared_ptr<const Siblings> siblings_on_disk(const std::string& path) {
  return std::make_shared<SiblingsOnDisk>(path);
}

std::shared_ptr<os::File> open_seekable(const std::string& path) {
  os::File file = os::File::open(path);
  if (file.is_seekable()) return std::make_shared<os::File>(std::move(file));
  auto copy = std::make_shared<os::File>(os::File::temporary());
  std::string piece(1 << 18, '\0');
  while (const std::size_t count = file.read_some(piece)) copy->write({piece.data(), count});
  return copy;
}

}  // namespace pql
