#include "table/io/archive/zip.h"

#include <zip.h>

#include <exception>
#include <mutex>

#include "core/problems/problem.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/io/archive/expansion.h"
#include "table/text/encoding.h"

namespace pql {

/// libzip's archive, over an open file instead of a path.
class ZipArchive::Handle {
 public:
  Handle(std::shared_ptr<os::File> file, std::string name)
      : file_(std::move(file)), size_(file_->size()), name_(std::move(name)) {
    zip_error_t error{};
    zip_source_t* const source = zip_source_function_create(serve, this, &error);
    if (source == nullptr) throw std::bad_alloc();
    zip = zip_open_from_source(source, ZIP_RDONLY, &error);
    if (zip == nullptr) zip_source_free(source);
    require(zip != nullptr, "it is cut off, or its list of members cannot be read");
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { zip_discard(zip); }

  void require(bool is_sound, std::string_view otherwise) const {
    if (failure_) std::rethrow_exception(failure_);
    if (!is_sound)
      throw Problem("damaged-file", fmt::format("{} is damaged: {}", name_, otherwise), "copy or download it again");
  }

  zip_t* zip = nullptr;
  /// libzip serves one thread at a time.
  std::recursive_mutex mutex;

 private:
  /// No exception may pass through libzip, so one waits in `failure_`.
  static zip_int64_t serve(void* handle, void* data, zip_uint64_t size, zip_source_cmd_t command) {
    Handle& self = *static_cast<Handle*>(handle);
    try {
      return self.obey(command, data, size);
    } catch (...) {
      self.failure_ = std::current_exception();
      return -1;
    }
  }

  zip_int64_t obey(zip_source_cmd_t command, void* data, zip_uint64_t size) {
    switch (command) {
      case ZIP_SOURCE_SUPPORTS: return ZIP_SOURCE_SUPPORTS_SEEKABLE;
      case ZIP_SOURCE_READ: return static_cast<zip_int64_t>(read({static_cast<char*>(data), size}));
      case ZIP_SOURCE_TELL: return static_cast<zip_int64_t>(position_);
      case ZIP_SOURCE_ERROR: return zip_error_to_data(&error_, data, size);
      case ZIP_SOURCE_SEEK: {
        const zip_int64_t offset = zip_source_seek_compute_offset(position_, size_, data, size, &error_);
        if (offset < 0) return -1;
        position_ = static_cast<std::uint64_t>(offset);
        return 0;
      }
      case ZIP_SOURCE_STAT:
        static_cast<zip_stat_t*>(data)->size = size_;
        static_cast<zip_stat_t*>(data)->valid |= ZIP_STAT_SIZE;
        return 0;
      default: return 0;
    }
  }

  /// libzip asks for a few bytes at a time, so they are buffered.
  std::size_t read(std::span<char> bytes) {
    if (position_ < buffer_offset_ || position_ + bytes.size() > buffer_offset_ + buffer_.size()) {
      buffer_ = file_->read_at(position_, std::max<std::size_t>(bytes.size(), 1 << 15));
      buffer_offset_ = position_;
    }
    const std::size_t count = buffer_.copy(bytes.data(), bytes.size(), position_ - buffer_offset_);
    position_ += count;
    return count;
  }

  std::shared_ptr<os::File> file_;
  std::uint64_t size_;
  std::string name_;
  std::uint64_t position_ = 0;
  std::string buffer_;
  std::uint64_t buffer_offset_ = 0;
  zip_error_t error_{};
  std::exception_ptr failure_;
};

namespace {

std::string with_slashes(std::string name) {
  std::ranges::replace(name, '\\', '/');
  return name;
}

/// Windows writes names in its DOS code page, and macOS writes accents apart from their letters.
std::string member_name(std::string_view stored) {
  Bytes decoded;
  Decoder(is_utf8(stored) ? "UTF-8" : "CP850").decode(stored, decoded);
  return with_slashes(composed(decoded.view()));
}

}  // namespace

ZipArchive::ZipArchive(std::shared_ptr<os::File> file, std::string name) : name_(std::move(name)) {
  const std::uint64_t file_bytes = file->size();
  handle_ = std::make_shared<Handle>(std::move(file), name_);
  const auto count = static_cast<std::uint64_t>(zip_get_num_entries(handle_->zip, 0));
  std::uint64_t total_bytes = 0;
  for (std::uint64_t i = 0; i < count; ++i) {
    zip_stat_t entry{};
    const char* const standard_name = zip_get_name(handle_->zip, i, ZIP_FL_ENC_STRICT);
    if (standard_name == nullptr || zip_stat_index(handle_->zip, i, ZIP_FL_ENC_RAW, &entry) != 0)
      throw Problem("damaged-file", fmt::format("{} is damaged: its member {} has no name", name_, i + 1));
    total_bytes += std::min<std::uint64_t>(entry.size, UINT64_MAX - total_bytes);
    Member member{member_name(entry.name),
                  with_slashes(standard_name),
                  entry.size,
                  entry.comp_size,
                  entry.comp_method,
                  entry.encryption_method != ZIP_EM_NONE,
                  i};
    if (member.name.ends_with('/')) continue;
    by_name_.emplace(fold_case(member.name), members_.size());
    members_.push_back(std::move(member));
  }
  check_expansion(name_, file_bytes, total_bytes);
}

const ZipArchive::Member* ZipArchive::find(std::string_view name) const {
  const auto [first, last] = by_name_.equal_range(fold_case(name));
  const auto exact = std::find_if(first, last, [&](const auto& entry) { return members_[entry.second].name == name; });
  return first == last ? nullptr : &members_[(exact != last ? exact : first)->second];
}

void ZipArchive::check_readable(const Member& member) const {
  check_expansion(name_, member.packed_bytes, member.bytes);
  if (!member.is_encrypted && (member.method == ZIP_CM_STORE || member.method == ZIP_CM_DEFLATE)) return;
  const std::string how = member.is_encrypted ? "encrypted"
                          : member.method == ZIP_CM_DEFLATE64
                              ? "compressed with Deflate64, as Windows does for large files"
                              : fmt::format("compressed by method {}", member.method);
  throw Problem("unsupported-format", fmt::format("{} in {} is {}, which pql does not read", member.name, name_, how),
                "unpack it first");
}

void ZipArchive::read(const Member& member, const std::function<bool(std::string_view)>& take) const {
  check_readable(member);
  const std::lock_guard lock(handle_->mutex);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> contents(zip_fopen_index(handle_->zip, member.number, 0),
                                                                   zip_fclose);
  handle_->require(contents != nullptr, member.name + " is not where the list of members says");
  std::string piece(std::clamp<std::uint64_t>(member.bytes, 1, 1 << 18), '\0');
  for (std::uint64_t done = 0; done < member.bytes;) {
    const zip_int64_t count =
        zip_fread(contents.get(), piece.data(), std::min<std::uint64_t>(piece.size(), member.bytes - done));
    if (count <= 0) handle_->require(false, fmt::format("{} cannot be unpacked beyond byte {}", member.name, done));
    if (!take({piece.data(), static_cast<std::size_t>(count)})) return;
    done += static_cast<std::uint64_t>(count);
  }
  // libzip compares the checksum when it meets the end.
  handle_->require(zip_fread(contents.get(), piece.data(), 1) == 0, member.name + " does not match its checksum");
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
