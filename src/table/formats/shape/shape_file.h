// Reads the shapes of a shapefile. The .shp holds a record for each, and the .shx says where each record is.
#pragma once

#include <memory>
#include <mutex>
#include <span>

#include "table/io/siblings.h"
#include "table/source.h"

namespace pql {

/// The .shp and the .shx start with the same header, but for their lengths.
constexpr std::size_t shape_header_bytes = 100;
constexpr std::size_t shape_length_at = 24;
constexpr std::size_t shape_type_at = 32;
constexpr std::uint32_t shape_file_code = 9994;

/// Two big-endian numbers. In the .shp, they come before each shape and are its number and its length. In the .shx,
/// they are its offset and its length. Offsets and lengths count words of two bytes.
constexpr std::size_t shape_entry_bytes = 8;

/// The files are opened when a shape is first wanted. Threads may share this.
class ShapeFile {
 public:
  /// `records` is the number of records in the .dbf.
  ShapeFile(std::shared_ptr<const Siblings> files, std::uint64_t records);

  GeometryColumn describe() const;
  /// Throws unless there is a sound index with a shape for each record.
  void open();

  /// The shapes of the `wanted` rows, of which row i has the record `records[i]`, counted from 0 and rising.
  Vector read(std::span<const std::uint64_t> records, Selection wanted, const Source& source, Arena& arena);

 private:
  std::shared_ptr<const Siblings> files_;
  std::string name_;
  std::uint64_t records_;
  std::mutex opening_;
  std::shared_ptr<os::File> shapes_;
  std::shared_ptr<os::File> index_;
  std::uint64_t shapes_bytes_ = 0;
};

/// By the header of the .shx, which may have padding after its entries.
std::uint64_t count_shapes(const os::File& index);

}  // namespace pql
