#pragma once

#include <optional>
#include <string>

#include "table/io/siblings.h"

namespace pql {

/// The .dbt or .fpt file in which a table keeps its long texts.
class MemoFile {
 public:
  /// Empty when there is none beside the table.
  static std::optional<MemoFile> open_beside(const Siblings& table, bool prefers_foxpro);

  struct Memo {
    std::string bytes;
    bool is_text = true;
  };
  /// Empty when the block is not a sound memo.
  std::optional<Memo> read(std::uint64_t block) const;

  const std::string& name() const { return name_; }

 private:
  MemoFile(std::shared_ptr<os::File> file, std::string name, bool is_foxpro);
  std::optional<Memo> read_until_mark(std::uint64_t offset) const;

  std::shared_ptr<os::File> file_;
  std::string name_;
  bool is_foxpro_;
  std::uint64_t block_bytes_ = 512;
};

}  // namespace pql
