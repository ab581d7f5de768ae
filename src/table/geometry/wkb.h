// Well-known binary (WKB), the form of geometry in GeoPackage, GDAL and Arrow.
#pragma once

#include "table/geometry/geometry.h"

namespace pql {

/// Of an ISO type code such as 1003, or one with the older flag bits for Z and M. The kind is `any` if it is unknown.
GeometryType wkb_type_of(std::uint32_t code);

/// Throws a GeometryFault.
void read_wkb(std::string_view bytes, Geometry& geometry);

/// For a geometry that was read from a shape: a point, or many points, lines or polygons.
void append_wkb(Bytes& out, const Geometry& geometry);

}  // namespace pql
