#include "table/io/archive/gzip.h"

#include <zlib.h>

#include <algorithm>

#include "core/problems/problem.h"
#include "table/io/archive/expansion.h"

namespace pql {

std::shared_ptr<os::File> unpack_gzip(const os::File& file, const std::string& name) {
  constexpr int gzip_window = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  auto unpacked = std::make_shared<os::File>(os::File::temporary());
  std::string packed(1 << 16, '\0');
  std::string text(1 << 18, '\0');
  std::uint64_t bytes_read = 0;
  std::uint64_t bytes_written = 0;
  std::int64_t line = 1;
  const auto damaged = [&](std::string_view what) {
    return Problem(
        "damaged-file",
        fmt::format("{} {} at byte {}, in line {} of its text", name, what, bytes_read - stream.avail_in, line),
        "copy or download it again");
  };
  // One file may hold several compressed parts, and zeros after the last.
  for (bool is_between_parts = false;;) {
    if (stream.avail_in == 0) {
      stream.avail_in = static_cast<uInt>(file.read_at(bytes_read, std::span(packed)));
      stream.next_in = reinterpret_cast<Bytef*>(packed.data());
      bytes_read += stream.avail_in;
    }
    if (is_between_parts && stream.avail_in == 0) return unpacked;
    if (is_between_parts && *stream.next_in == 0) {
      ++stream.next_in;
      --stream.avail_in;
      continue;
    }
    stream.next_out = reinterpret_cast<Bytef*>(text.data());
    stream.avail_out = static_cast<uInt>(text.size());
    const int status = inflate(&stream, Z_NO_FLUSH);
    const std::string_view piece(text.data(), text.size() - stream.avail_out);
    line += std::ranges::count(piece, '\n');
    if (status == Z_BUF_ERROR) throw damaged("is cut off");
    if (status != Z_OK && status != Z_STREAM_END)
      throw damaged(fmt::format("is damaged ({})", stream.msg != nullptr ? stream.msg : zError(status)));
    check_expansion(name, bytes_read, bytes_written += piece.size());
    unpacked->write(piece);
    is_between_parts = status == Z_STREAM_END;
    if (is_between_parts) inflateReset(&stream);
  }
}

}  // namespace pql
