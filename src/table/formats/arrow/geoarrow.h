// GeoArrow marks a column of WKB with an extension name, and gives its coordinate system in JSON: {"crs": ...}.
#pragma once

#include <string>

#include "table/geometry/geometry_column.h"

namespace pql {

/// The system may be given as well-known text, as a code such as `EPSG:3005`, or as PROJJSON, of which the id is taken.
CoordinateSystem geoarrow_system(const std::string& json);

/// All the metadata of such a column, as Arrow packs it.
std::string geoarrow_metadata(const CoordinateSystem& system);

/// By the `geo` metadata of a GeoParquet file. Empty when it names none.
std::string primary_geometry_column(const std::string& json);

}  // namespace pql
