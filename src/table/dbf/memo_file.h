#pragma once

#include <optional>
#include <string>

#include "core/os.h"

namespace pql {

/// The .dbt or .fpt file in which a table keeps its long texts.
class MemoFile {
 public:
  /// Empty when there is none beside the table.
  static std::optional<MemoFile> open_beside(const std::string& table, bool prefers_foxpro);

  struct Memo {
    std::string bytes;
    bool is_text = true;
  };
  /// Empty when the block is not a sound memo.
  std::optional<Memo> read(std::uint64_t block) const;

  const std::string& name() const { return file_.name(); }

 private:
  MemoFile(os::File file, bool is_foxpro);
  std::optional<Memo> read_until_mark(std::uint64_t offset) const;

  os::File file_;
  bool is_foxpro_;
  std::uint64_t block_bytes_ = 512;
};

}  // namespace pql
