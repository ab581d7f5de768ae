#pragma once

#include <map>

#include "table/formats/dbf/dbf_source.h"
#include "table/typing/cell_buffer.h"

namespace pql {

/// Reads one block of records. Plain text and numbers are used where they lie; other values are decoded.
class DbfReader final : public BlockReader {
 public:
  explicit DbfReader(const DbfSource& source) : source_(source), decoder_(source.encoding.name) {}

  void load(std::size_t block) override;
  Vector cells(std::size_t column, Window window, Arena& arena) override;
  RowLocation location(std::size_t row) const override;

 private:
  Spans unpadded(const DbfField& field, std::size_t first, std::size_t count, Arena& arena) const;
  bool is_flagged(std::size_t row, std::optional<std::size_t> bit) const;
  void check_assumed_encoding();
  Vector shapes(Window window, Arena& arena) const;
  void add_cell(std::size_t column, std::size_t row, CellBuffer& out);
  void add_memo(std::size_t column, std::size_t row, std::string_view pointer, CellBuffer& out);
  void add_decoded(std::string_view text, bool fills_field, std::size_t row, CellBuffer& out);
  [[noreturn]] void refuse(std::size_t column, std::size_t row, std::string_view fault_text, Wording hint) const;

  const DbfSource& source_;
  Decoder decoder_;
  Bytes records_;
  std::uint64_t first_record_ = 0;
  /// Where each record that is not deleted starts.
  Buffer<std::uint32_t> starts_;
  std::map<std::size_t, CellBuffer> decoded_;
};

}  // namespace pql
