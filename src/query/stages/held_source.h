// The rows that `hold_stage` has kept, as a table.
//
// A row is its size, its location, its cells, and then any geometry. A cell is a packed value. In a column that has
// text, that comes first, and a byte says whether a different value follows.
#pragma once

#include "table/io/spool.h"
#include "table/source.h"

namespace pql {

class HeldSource final : public Source {
 public:
  /// For rows that come from `origin`. The caller adds the columns, and then any geometry.
  HeldSource(const std::shared_ptr<const Source>& origin, const Tuning& tuning);

  bool has_text(std::size_t column) const { return !columns[column].is_written_by_value; }
  /// Whole rows. The blocks depend only on the rows, and so a later sum's additions do too.
  void add_rows(std::string_view rows);
  void end_rows();

  std::size_t block_count() const override { return blocks_.chunk_count(); }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;
  std::string describe_row(RowLocation location) const override;
  std::string name_row(RowLocation location) const override;
  Location locate(RowLocation location) const override;

 private:
  class Reader;

  /// The user's table. Null if the rows are derived.
  std::shared_ptr<const Source> located_in_;
  std::size_t block_bytes_;
  Spool blocks_;
  Bytes open_block_;
};

}  // namespace pql
