// One shape of a shapefile: the content of its record in the .shp, from the shape type on.
#pragma once

#include "table/geometry/geometry.h"

namespace pql {

constexpr std::int32_t null_shape = 0;

/// The kind is `any` for a null shape and for an unknown code. A shape with Z may have M too, which its code hides.
GeometryType shape_type_of(std::int32_t code);
/// `null_shape` for a type that no shape has.
std::int32_t shape_code_of(GeometryType type);

/// What the header of a shapefile says of all its shapes.
struct ShapeExtent {
  void add(const ShapeExtent& other) {
    xy.add(other.xy);
    z.add(other.z);
    m.add(other.m);
  }

  Box xy;
  /// These two ranges use only the x of a box.
  Box z;
  Box m;
};

// These two check the record's structure, and throw a GeometryFault.

ShapeExtent extent_of_shape(std::string_view record);
void read_shape(std::string_view record, Geometry& geometry);

/// Outer rings are made clockwise, and holes counterclockwise. Throws a GeometryFault for what no shape can hold.
void append_shape(Bytes& out, const Geometry& geometry);

}  // namespace pql
