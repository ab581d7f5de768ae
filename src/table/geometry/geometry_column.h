// A column of geometries: what is known of all of them, and the work that is done on each row.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "core/os.h"
#include "core/vector.h"
#include "table/geometry/geometry.h"

namespace pql {

struct CoordinateSystem {
  /// As the well-known text gives it, or empty.
  std::string name() const;
  /// Which version of well-known text it is given in. 0 if in neither, as in the .prj of an old ArcInfo.
  int wkt_version() const;
  /// The text for a .prj file.
  std::string prj_text() const;

  /// Well-known text, as in a .prj file. Empty when it is not known.
  std::string wkt;
  /// Such as EPSG and 3005. The authority is empty when there is none.
  std::string authority;
  std::int64_t code = 0;
  /// As an Arrow stream may give it. It can only be passed on to another.
  std::string projjson = {};
};

/// With the authority that the text itself names, or the EPSG code of a common system in plain degrees.
CoordinateSystem coordinate_system_of(std::string_view wkt);

struct GeometryColumn {
  enum class Encoding { shape, wkb };

  /// These throw a GeometryFault.
  void decode(std::string_view bytes, Geometry& geometry) const;
  /// Appends the WKB of `geometry`, which was decoded from `bytes`.
  void append_as_wkb(Bytes& out, std::string_view bytes, const Geometry& geometry) const;

  Encoding encoding = Encoding::wkb;
  /// What the file declares. Single rows may differ.
  GeometryType type;
  CoordinateSystem system;
  /// Empty where the format gives it none.
  std::string name;
  /// For a shapefile: its .shp, and that file's name for messages.
  std::function<std::shared_ptr<os::File>()> open_shapes;
  std::string shapes_name;
};

}  // namespace pql
