#include "table/formats/gpkg/file_vfs.h"

#include <fmt/format.h>

#include <algorithm>

namespace pql {

struct FileVfs::Handle : sqlite3_file {
  FileVfs* owner;
};

FileVfs::FileVfs(os::File& file)
    : file_(file),
      name_(fmt::format("pql-{}", static_cast<void*>(this))),
      system_(sqlite3_vfs_find(nullptr)),
      vfs_(*system_) {
  vfs_.zName = name();
  vfs_.pAppData = this;
  vfs_.szOsFile = std::max<int>(vfs_.szOsFile, sizeof(Handle));
  vfs_.xOpen = open;
  vfs_.xDelete = [](sqlite3_vfs*, const char*, int) { return SQLITE_OK; };
  vfs_.xAccess = [](sqlite3_vfs*, const char*, int, int* exists) {
    *exists = 0;
    return SQLITE_OK;
  };
  vfs_.xFullPathname = [](sqlite3_vfs*, const char* path, int size, char* out) {
    sqlite3_snprintf(size, out, "%s", path);
    return SQLITE_OK;
  };
  sqlite3_vfs_register(&vfs_, 0);
}

FileVfs::~FileVfs() { sqlite3_vfs_unregister(&vfs_); }

void FileVfs::rethrow_failure() const {
  if (failure_) std::rethrow_exception(failure_);
}

int FileVfs::open(sqlite3_vfs* vfs, const char* path, sqlite3_file* handle, int flags, int* granted_flags) {
  auto* const self = static_cast<FileVfs*>(vfs->pAppData);
  // A file without a path is a temporary one, such as for sorting a view.
  if (path == nullptr) return self->system_->xOpen(self->system_, path, handle, flags, granted_flags);
  handle->pMethods = nullptr;
  if ((flags & SQLITE_OPEN_MAIN_DB) == 0) return SQLITE_CANTOPEN;
  *static_cast<Handle*>(handle) = {{methods()}, self};
  if (granted_flags != nullptr) *granted_flags = flags;
  return SQLITE_OK;
}

template <class Action>
int FileVfs::attempt(sqlite3_file* handle, Action action) {
  FileVfs& self = *static_cast<Handle*>(handle)->owner;
  try {
    return action(self);
  } catch (...) {
    self.failure_ = std::current_exception();
    return SQLITE_IOERR;
  }
}

int FileVfs::read(std::uint64_t offset, std::span<char> page) {
  constexpr std::size_t ahead_bytes = 128 << 10;
  const auto is_ahead = [&] {
    return offset >= ahead_offset_ && offset + page.size() <= ahead_offset_ + ahead_.size();
  };
  if (!is_ahead() && offset == last_end_ && offset > 0 && !has_written_) {
    ahead_.resize(ahead_bytes);
    ahead_.resize(file_.read_at(offset, std::span(ahead_)));
    ahead_offset_ = offset;
  }
  last_end_ = offset + page.size();
  const std::size_t count =
      is_ahead() ? ahead_.copy(page.data(), page.size(), offset - ahead_offset_) : file_.read_at(offset, page);
  std::ranges::fill(page.subspan(count), '\0');
  return count == page.size() ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
}

const sqlite3_io_methods* FileVfs::methods() {
  static constexpr auto do_nothing = [](sqlite3_file*, int) { return SQLITE_OK; };
  static constexpr sqlite3_io_methods table{
      .iVersion = 1,
      .xClose = [](sqlite3_file*) { return SQLITE_OK; },
      .xRead =
          [](sqlite3_file* handle, void* page, int size, sqlite3_int64 offset) {
            return attempt(handle, [&](FileVfs& self) {
              return self.read(static_cast<std::uint64_t>(offset),
                               {static_cast<char*>(page), static_cast<std::size_t>(size)});
            });
          },
      .xWrite =
          [](sqlite3_file* handle, const void* page, int size, sqlite3_int64 offset) {
            return attempt(handle, [&](FileVfs& self) {
              self.has_written_ = true;
              self.ahead_.clear();
              self.file_.write_at(static_cast<std::uint64_t>(offset),
                                  {static_cast<const char*>(page), static_cast<std::size_t>(size)});
              return SQLITE_OK;
            });
          },
      .xTruncate =
          [](sqlite3_file* handle, sqlite3_int64 size) {
            return attempt(handle, [&](FileVfs& self) {
              self.file_.truncate(static_cast<std::uint64_t>(size));
              return SQLITE_OK;
            });
          },
      .xSync = do_nothing,
      .xFileSize =
          [](sqlite3_file* handle, sqlite3_int64* size) {
            return attempt(handle, [&](FileVfs& self) {
              *size = static_cast<sqlite3_int64>(self.file_.size());
              return SQLITE_OK;
            });
          },
      .xLock = do_nothing,
      .xUnlock = do_nothing,
      .xCheckReservedLock =
          [](sqlite3_file*, int* is_locked) {
            *is_locked = 0;
            return SQLITE_OK;
          },
      .xFileControl = [](sqlite3_file*, int, void*) { return SQLITE_NOTFOUND; },
      .xSectorSize = [](sqlite3_file*) { return 4096; },
      .xDeviceCharacteristics = [](sqlite3_file*) { return 0; },
  };
  return &table;
}

}  // namespace pql
