#pragma once

#include "table/io/spool.h"
#include "table/source.h"

namespace pql {

/// A table whose rows of text are all added first, and can then be read like those of any file.
class TextRows final : public Source {
 public:
  explicit TextRows(const Tuning& tuning) : block_bytes_(tuning.block_bytes), blocks_(tuning.held_bytes) {}

  /// The positions rise. Empty cells may be left out.
  void add_row(RowLocation location, std::span<const TextCell> cells);
  /// The column takes the cells at `position`.
  void add_column(SourceColumn column, std::size_t position);
  /// After the last row.
  void end_block();

  std::size_t block_count() const override { return blocks_.chunk_count(); }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

 private:
  class Reader;

  std::size_t block_bytes_;
  Spool blocks_;
  /// For each row: its place and its number of cells, and then each cell's position and text.
  Bytes block_;
  std::vector<std::size_t> positions_;
};

}  // namespace pql
