#pragma once

#include <set>

#include "table/formats/dbf/header.h"
#include "table/formats/dbf/memo_file.h"
#include "table/formats/shape/shape_file.h"
#include "table/io/input.h"
#include "table/text/encoding.h"

namespace pql {

/// A dBase or FoxPro table, and the shapes beside it if it belongs to a shapefile.
class DbfSource final : public Source {
 public:
  DbfSource(const Input& input, const ReadOptions& options, const Tuning& tuning);

  std::size_t block_count() const override { return (header.records + block_records - 1) / block_records; }
  std::unique_ptr<BlockReader> reader(std::span<const std::size_t> wanted) const override;

  std::shared_ptr<os::File> file;
  DbfHeader header;
  std::optional<MemoFile> memos;
  /// Null unless there is a .shp.
  std::unique_ptr<ShapeFile> shapes;
  TableEncoding encoding;
  std::size_t block_records;
  InstructionSet set;
  /// The fields that the user wants as strings, which are taken as they stand even if they are bad dates.
  std::set<std::size_t> literal_fields;

 private:
  void find_encoding(const Siblings& siblings, const ReadOptions& options);
  void name_columns(const ReadOptions& options);
};

}  // namespace pql
