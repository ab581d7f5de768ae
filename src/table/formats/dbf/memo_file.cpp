#include "table/formats/dbf/memo_file.h"

#include "core/hash.h"
#include "table/formats/dbf/header.h"

namespace pql {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t memo_header_bytes = 8;

std::uint64_t big_endian_number(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<std::uint8_t>(byte);
  return value;
}

}  // namespace

std::optional<MemoFile> MemoFile::open_beside(const Siblings& table, bool prefers_foxpro) {
  for (const bool is_foxpro : {prefers_foxpro, !prefers_foxpro}) {
    const std::string_view extension = is_foxpro ? "fpt" : "dbt";
    if (const auto name = table.name(extension)) return MemoFile(table.open(extension), *name, is_foxpro);
  }
  return {};
}

MemoFile::MemoFile(std::shared_ptr<os::File> file, std::string name, bool is_foxpro)
    : file_(std::move(file)), name_(std::move(name)), is_foxpro_(is_foxpro) {
  std::string header = file_->read_at(0, 22);
  header.resize(22);
  // A dBase III file has its version at byte 16, and may have rubbish where later ones keep the block size.
  const std::uint64_t stated = is_foxpro         ? big_endian_number(header.substr(6, 2))
                               : header[16] == 3 ? 0
                                                 : load_unaligned<std::uint16_t>(&header[20]);
  if (stated > 0) block_bytes_ = stated;
}

std::optional<MemoFile::Memo> MemoFile::read(std::uint64_t block) const {
  if (block > UINT32_MAX || block * block_bytes_ >= file_->size()) return {};
  const std::uint64_t offset = block * block_bytes_;
  const std::string header = file_->read_at(offset, memo_header_bytes);
  if (!is_foxpro_ && !header.starts_with("\xFF\xFF\x08\x00"sv)) return read_until_mark(offset);
  if (header.size() < memo_header_bytes) return {};
  const std::uint64_t size = is_foxpro_ ? big_endian_number(header.substr(4))
                                        : std::uint64_t{load_unaligned<std::uint32_t>(&header[4])} - memo_header_bytes;
  if (size > max_row_bytes) return {};
  Memo memo{file_->read_at(offset + memo_header_bytes, size),
            !is_foxpro_ || big_endian_number(header.substr(0, 4)) == 1};
  if (memo.bytes.size() < size) return {};
  return memo;
}

std::optional<MemoFile::Memo> MemoFile::read_until_mark(std::uint64_t offset) const {
  Memo memo;
  while (memo.bytes.size() <= max_row_bytes) {
    const std::string piece = file_->read_at(offset + memo.bytes.size(), 4096);
    const std::size_t end = piece.find(dbf_file_end);
    memo.bytes += piece.substr(0, end);
    if (end != std::string::npos || piece.empty()) return memo;
  }
  return {};
}

}  // namespace pql
