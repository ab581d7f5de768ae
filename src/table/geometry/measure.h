#pragma once

#include "table/geometry/geometry.h"

namespace pql {

/// Of its polygons, less their holes, in the plane. Circular arcs are measured exactly.
double area_of(const Geometry& geometry);
Box bounds_of(const Geometry& geometry);

}  // namespace pql
