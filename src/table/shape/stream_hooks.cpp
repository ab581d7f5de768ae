#include "table/shape/stream_hooks.h"

#include <fmt/core.h>

#include <cstdio>

#include "core/text.h"

namespace pql {

std::string StreamHooks::layer_name() { return fmt::format("{}.shp", static_cast<void*>(this)); }

SAFile StreamHooks::open(const char* name, const char* /*access*/) {
  void* address = nullptr;
  if (std::sscanf(name, "%p", &address) != 1) return nullptr;
  Stream& stream =
      static_cast<StreamHooks*>(address)->streams_[ascii_lower(std::string_view(name).back()) == 'x' ? 1 : 0];
  stream.position = 0;
  return reinterpret_cast<SAFile>(&stream);
}

template <class Transfer>
SAOffset StreamHooks::transfer(SAFile handle, SAOffset size, Transfer bytes_moved) {
  Stream& stream = *reinterpret_cast<Stream*>(handle);
  try {
    const std::size_t moved = bytes_moved(*stream.file, stream.position);
    stream.position += moved;
    return size == 0 ? 0 : moved / size;
  } catch (...) {
    stream.owner->failure_ = std::current_exception();
    return 0;
  }
}

SAHooks* StreamHooks::hooks() {
  SASetupDefaultHooks(&hooks_);
  hooks_.FOpen = open;
  hooks_.FRead = [](void* bytes, SAOffset size, SAOffset count, SAFile handle) {
    return transfer(handle, size, [&](os::File& file, std::uint64_t at) {
      return file.read_at(at, {static_cast<char*>(bytes), size * count});
    });
  };
  hooks_.FWrite = [](auto* bytes, SAOffset size, SAOffset count, SAFile handle) {
    return transfer(handle, size, [&](os::File& file, std::uint64_t at) {
      file.write_at(at, {static_cast<const char*>(bytes), size * count});
      return size * count;
    });
  };
  hooks_.FSeek = [](SAFile handle, SAOffset offset, int whence) {
    transfer(handle, 0, [&](os::File& file, std::uint64_t at) {
      return offset + (whence == SEEK_END ? file.size() : whence == SEEK_CUR ? at : 0) - at;
    });
    return SAOffset{0};
  };
  hooks_.FTell = [](SAFile handle) -> SAOffset { return reinterpret_cast<Stream*>(handle)->position; };
  hooks_.FFlush = hooks_.FClose = [](SAFile /*handle*/) { return 0; };
  hooks_.Error = [](const char* /*message*/) {};
  return &hooks_;
}

void StreamHooks::rethrow_failure() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace pql
