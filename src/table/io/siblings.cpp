#include "table/io/siblings.h"

#include "table/io/paths.h"

namespace pql {
namespace {

class SiblingsOnDisk final : public Siblings {
 public:
  explicit SiblingsOnDisk(std::string path) : path_(std::move(path)) {}

  std::optional<std::string> name(std::string_view extension) const override { return find_sibling(path_, extension); }
  std::shared_ptr<os::File> open(std::string_view extension) const override {
    return open_seekable(sibling_path(path_, extension));
  }
  std::string read_start(std::string_view extension, std::size_t most) const override {
    return os::File::open(sibling_path(path_, extension)).read_at(0, most);
  }

 private:
  std::string path_;
};

}  // namespace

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
