#include "table/io/archive/zip.h"

#include <unzip.h>

#include <exception>

#include "core/problems/problem.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/io/archive/expansion.h"
#include "table/text/encoding.h"

namespace pql {
namespace {

/// A minizip handle that reads an open file instead of a path.
class Unzipper {
 public:
  Unzipper(const os::File& file, const std::string& name) : file_(file), size_(file.size()), name_(name) {
    zlib_filefunc64_def calls{
        .zopen64_file = [](voidpf self, const void*, int) { return self; },
        .zread_file =
            [](voidpf self, voidpf, void* bytes, uLong size) {
              return static_cast<uLong>(of(self).read({static_cast<char*>(bytes), size}));
            },
        .ztell64_file = [](voidpf self, voidpf) -> ZPOS64_T { return of(self).position_; },
        .zseek64_file = [](voidpf self, voidpf, ZPOS64_T offset, int origin) { return of(self).seek(offset, origin); },
        .zclose_file = [](voidpf, voidpf) { return 0; },
        .zerror_file = [](voidpf self, voidpf) { return of(self).failure_ ? 1 : 0; },
        .opaque = this};
    handle_ = unzOpen2_64("", &calls);
    require(handle_ != nullptr, "it is cut off, or has no list of its members");
  }
  Unzipper(const Unzipper&) = delete;
  Unzipper& operator=(const Unzipper&) = delete;
  ~Unzipper() { unzClose(handle_); }

  unzFile handle() const { return handle_; }

  void require(bool is_sound, std::string_view otherwise) const {
    if (failure_) std::rethrow_exception(failure_);
    if (!is_sound)
      throw Problem("damaged-file", fmt::format("{} is damaged: {}", name_, otherwise), "copy or download it again");
  }

 private:
  static Unzipper& of(voidpf self) { return *static_cast<Unzipper*>(self); }

  long seek(std::uint64_t offset, int origin) {
    position_ = offset + (origin == ZLIB_FILEFUNC_SEEK_END ? size_ : origin == ZLIB_FILEFUNC_SEEK_CUR ? position_ : 0);
    return position_ <= size_ ? 0 : -1;
  }

  // minizip reads its headers a byte at a time, so they are buffered. No exception may pass through it.
  std::size_t read(std::span<char> bytes) try {
    if (position_ >= size_) return 0;
    if (position_ < buffer_offset_ || position_ + bytes.size() > buffer_offset_ + buffer_.size()) {
      buffer_ = file_.read_at(position_, std::max<std::size_t>(bytes.size(), 4096));
      buffer_offset_ = position_;
    }
    const std::size_t count = buffer_.copy(bytes.data(), bytes.size(), position_ - buffer_offset_);
    position_ += count;
    return count;
  } catch (...) {
    failure_ = std::current_exception();
    return 0;
  }

  const os::File& file_;
  std::uint64_t size_;
  const std::string& name_;
  std::uint64_t position_ = 0;
  std::string buffer_;
  std::uint64_t buffer_offset_ = 0;
  std::exception_ptr failure_;
  unzFile handle_ = nullptr;
};

/// Windows writes names in its DOS code page, and some programs put `\` between folders.
std::string member_name(std::string name) {
  if (!is_utf8(name)) {
    Bytes decoded;
    Decoder("CP850").decode(name, decoded);
    name = decoded.view();
  }
  std::ranges::replace(name, '\\', '/');
  return name;
}

}  // namespace

ZipArchive::ZipArchive(std::shared_ptr<os::File> file, std::string name)
    : file_(std::move(file)), name_(std::move(name)) {
  // minizip cannot open an archive without members.
  if (file_->read_at(0, 4) == "PK\5\6") return;
  const Unzipper zip(*file_, name_);
  unz_global_info64 archive{};
  unzGetGlobalInfo64(zip.handle(), &archive);
  std::string raw_name(UINT16_MAX, '\0');
  std::uint64_t total_bytes = 0;
  for (std::uint64_t i = 0; i < archive.number_entry; ++i) {
    unz_file_info64 info{};
    unz64_file_pos position{};
    const bool is_sound =
        (i == 0 ? unzGoToFirstFile(zip.handle()) : unzGoToNextFile(zip.handle())) == UNZ_OK &&
        unzGetCurrentFileInfo64(zip.handle(), &info, raw_name.data(), static_cast<uLong>(raw_name.size()), nullptr, 0,
                                nullptr, 0) == UNZ_OK &&
        unzGetFilePos64(zip.handle(), &position) == UNZ_OK;
    zip.require(is_sound, fmt::format("entry {} in its list of members cannot be read", i + 1));
    total_bytes += std::min<std::uint64_t>(info.uncompressed_size, UINT64_MAX - total_bytes);
    Member member{member_name(raw_name.substr(0, info.size_filename)),
                  info.uncompressed_size,
                  info.compressed_size,
                  info.compression_method,
                  (info.flag & 1) != 0,
                  position.pos_in_zip_directory,
                  position.num_of_file};
    if (!member.name.ends_with('/')) members_.push_back(std::move(member));
  }
  check_expansion(name_, file_->size(), total_bytes);
}

const ZipArchive::Member* ZipArchive::find(std::string_view name) const {
  auto found = std::ranges::find(members_, name, &Member::name);
  if (found == members_.end())
    found = std::ranges::find_if(members_, [&](const Member& member) { return same_word(member.name, name); });
  return found == members_.end() ? nullptr : &*found;
}

void ZipArchive::check_readable(const Member& member) const {
  check_expansion(name_, member.packed_bytes, member.bytes);
  if (!member.is_encrypted && (member.method == 0 || member.method == Z_DEFLATED)) return;
  constexpr unsigned long deflate64 = 9;
  const std::string how = member.is_encrypted          ? "encrypted"
                          : member.method == deflate64 ? "compressed with Deflate64, as Windows does for large files"
                                                       : fmt::format("compressed by method {}", member.method);
  throw Problem("unsupported-format", fmt::format("{} in {} is {}, which pql does not read", member.name, name_, how),
                "unpack it first");
}

void ZipArchive::read(const Member& member, const std::function<bool(std::string_view)>& take) const {
  check_readable(member);
  const Unzipper zip(*file_, name_);
  const unz64_file_pos position{member.directory_offset, member.number};
  zip.require(unzGoToFilePos64(zip.handle(), &position) == UNZ_OK && unzOpenCurrentFile(zip.handle()) == UNZ_OK,
              member.name + " is not where the list of members says");
  std::string piece(std::clamp<std::uint64_t>(member.bytes, 1, 1 << 18), '\0');
  for (std::uint64_t done = 0; done < member.bytes;) {
    const int count = unzReadCurrentFile(zip.handle(), piece.data(), static_cast<unsigned>(piece.size()));
    if (count <= 0) zip.require(false, fmt::format("{} cannot be unpacked beyond byte {}", member.name, done));
    if (!take({piece.data(), static_cast<std::size_t>(count)})) return;
    done += static_cast<std::uint64_t>(count);
  }
  zip.require(unzCloseCurrentFile(zip.handle()) == UNZ_OK, member.name + " does not match its checksum");
}

std::string ZipArchive::read_start(const Member& member, std::size_t most) const {
  std::string start;
  read(member, [&](std::string_view piece) { return start.append(piece).size() <= most; });
  return start.substr(0, most);
}

std::shared_ptr<os::File> ZipArchive::unpack(const Member& member) const {
  auto copy = std::make_shared<os::File>(os::File::temporary());
  read(member, [&](std::string_view piece) {
    copy->write(piece);
    return true;
  });
  return copy;
}

}  // namespace pql
