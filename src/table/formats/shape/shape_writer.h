#pragma once

#include "table/geometry/shape_record.h"
#include "table/writer.h"

namespace pql {

/// Writes the .shp and the .shx of a shapefile, in the same steps as a Writer. Shapes that come from a shapefile are
/// copied as bytes.
class ShapeWriter {
 public:
  ShapeWriter(const Source& source, const GeometryColumn& column, os::File& shp, os::File& shx);

  void encode(OutputBatch& batch, Bytes& out) const;
  void write(std::span<char> chunk);
  void finish();

 private:
  void check_type(std::int32_t code, RowLocation location);
  std::string header(std::uint64_t file_bytes) const;

  const Source& source_;
  const GeometryColumn& column_;
  os::File& shp_;
  os::File& shx_;
  /// Of every shape in the file. It is that of the first shape, unless the source is a shapefile.
  std::int32_t code_;
  ShapeExtent extent_;
  std::uint32_t count_ = 0;
  std::uint64_t shp_bytes_;
  Bytes entries_;
};

}  // namespace pql
