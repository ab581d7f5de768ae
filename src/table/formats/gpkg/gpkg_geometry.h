// A GeoPackage stores a geometry as a header and then WKB. The header is `GP`, a version, flags, the id of the
// coordinate system, and an optional bounding box.
#pragma once

#include "table/geometry/geometry.h"

namespace pql {

/// Throws a GeometryFault.
std::string_view wkb_of_blob(std::string_view blob);

void append_blob_header(Bytes& out, std::int32_t system_id, const Box& bounds, bool is_point);

}  // namespace pql
