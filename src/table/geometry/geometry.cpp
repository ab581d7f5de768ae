#include "table/geometry/geometry.h"

#include <bit>

#include "core/text.h"

namespace pql {
namespace {

constexpr std::string_view kind_names[] = {
    "GEOMETRY",          "POINT",        "LINESTRING",         "POLYGON",        "MULTIPOINT",
    "MULTILINESTRING",   "MULTIPOLYGON", "GEOMETRYCOLLECTION", "CIRCULARSTRING", "COMPOUNDCURVE",
    "CURVEPOLYGON",      "MULTICURVE",   "MULTISURFACE",       "CURVE",          "SURFACE",
    "POLYHEDRALSURFACE", "TIN",          "TRIANGLE",           "MULTIPATCH"};

/// The top bit is set for NaN and the infinities, since only an exponent of all ones carries into it.
std::uint64_t non_finite_bit(double value) {
  return (std::bit_cast<std::uint64_t>(value) & 0x7FF0000000000000) + 0x0010000000000000;
}

}  // namespace

std::string_view name_of(GeometryKind kind) { return kind_names[static_cast<int>(kind)]; }

GeometryKind geometry_kind_named(std::string_view name) {
  const auto* found = std::ranges::find_if(kind_names, [&](std::string_view known) { return same_word(known, name); });
  return found == std::end(kind_names) ? GeometryKind::any : static_cast<GeometryKind>(found - kind_names);
}

bool may_have_area(GeometryKind kind) {
  using enum GeometryKind;
  return contains(std::initializer_list<GeometryKind>{any, polygon, multi_polygon, collection, curve_polygon,
                                                      multi_surface, surface, triangle},
                  kind);
}

GeometryFault damaged_geometry(std::string_view why) {
  return {"is damaged: " + std::string(why), "copy or export the file again"};
}

Box bounds_of(std::span<const Point> points) {
  Box box;
  for (const Point point : points) box.add(point);
  return box;
}

void Geometry::reset(GeometryType new_type) {
  type = new_type;
  kinds = bit_of(type.kind);
  points.clear();
  z.clear();
  m.clear();
  paths.clear();
  polygons.clear();
}

void Geometry::check_coordinates() const {
  std::uint64_t seen = 0;
  for (const Point point : std::span(points.data(), points.size()))
    seen |= non_finite_bit(point.x) | non_finite_bit(point.y);
  if (seen >> 63 != 0) throw damaged_geometry("a coordinate is not a finite number");
}

}  // namespace pql
