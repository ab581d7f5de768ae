// The geometry of a shapefile, read and written by shapelib.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "core/os.h"

namespace pql {

/// The shapes are opened only when one is first wanted. Threads may share this. Records count from 1.
class Shapes {
 public:
  Shapes(std::string path, std::uint64_t records);
  ~Shapes();

  const std::string& path() const { return path_; }
  bool are_polygons() const;
  /// Less its holes. Nothing for a record without a shape.
  std::optional<double> area(std::int64_t record);

 private:
  friend class ShapeWriter;
  struct Handle;
  Handle& handle();

  std::string path_;
  std::uint64_t records_;
  std::mutex mutex_;
  std::unique_ptr<Handle> handle_;
};

/// Copies shapes into a new .shp and .shx.
class ShapeWriter {
 public:
  ShapeWriter(Shapes& from, os::File& shp, os::File& shx);
  ~ShapeWriter();

  void copy(std::int64_t record);
  void finish();

 private:
  Shapes& from_;
  std::unique_ptr<Shapes::Handle> handle_;
};

/// The number of shapes in the shapefile, by its index. Nothing when it has no index.
std::optional<std::uint64_t> count_shapes(const std::string& path);

}  // namespace pql
