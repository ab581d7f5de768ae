// A row's geometry. It travels as the bytes that its format stores, and is decoded into this form only to be measured,
// or to be written in another format.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/buffer.h"
#include "pql/type.h"

#include "core/problems/wording.h"

namespace pql {

/// Numbered as in well-known binary (WKB), except for the last, which only shapefiles have.
enum class GeometryKind : std::uint8_t {
  any,
  point,
  line_string,
  polygon,
  multi_point,
  multi_line_string,
  multi_polygon,
  collection,
  circular_string,
  compound_curve,
  curve_polygon,
  multi_curve,
  multi_surface,
  curve,
  surface,
  polyhedral_surface,
  tin,
  triangle,
  multipatch,
};

/// As SQL spells it: `MULTIPOLYGON`.
std::string_view name_of(GeometryKind kind);
/// `any` for an unknown name.
GeometryKind geometry_kind_named(std::string_view name);
bool may_have_area(GeometryKind kind);

constexpr unsigned bit_of(GeometryKind kind) { return 1U << static_cast<unsigned>(kind); }

/// The kinds that may hold circular arcs.
constexpr unsigned curved_kinds = bit_of(GeometryKind::circular_string) | bit_of(GeometryKind::compound_curve) |
                                  bit_of(GeometryKind::curve_polygon) | bit_of(GeometryKind::multi_curve) |
                                  bit_of(GeometryKind::multi_surface);

struct GeometryType {
  GeometryKind kind = GeometryKind::any;
  bool has_z = false;
  bool has_m = false;
};

/// Thrown by code that sees only one geometry. `Source::geometry_error` turns it into an Error that names the row.
struct GeometryFault {
  /// Reads on from the geometry's place: `is damaged: it is cut off`.
  std::string what;
  Wording hint = {};
  std::string_view code = "bad-geometry";
};

GeometryFault damaged_geometry(std::string_view why);

/// A bounding box. It starts empty.
struct Box {
  bool is_empty() const { return !(min_x <= max_x); }
  void add(Point point) { add(Box{point.x, point.y, point.x, point.y}); }
  void add(const Box& other) {
    min_x = std::min(min_x, other.min_x);
    min_y = std::min(min_y, other.min_y);
    max_x = std::max(max_x, other.max_x);
    max_y = std::max(max_y, other.max_y);
  }

  double min_x = HUGE_VAL;
  double min_y = HUGE_VAL;
  double max_x = -HUGE_VAL;
  double max_y = -HUGE_VAL;
};

Box bounds_of(std::span<const Point> points);

struct Geometry {
  /// Consecutive points that make a line or a ring, or a piece of a compound curve.
  struct Path {
    std::size_t first = 0;
    std::size_t size = 0;
    /// Each three points, overlapping by one, are the start, a middle point and the end of a circular arc.
    bool is_arcs = false;
    /// It belongs to the same curve as the path before it.
    bool continues = false;
  };
  /// Consecutive paths that are the rings of a polygon. A shape does not group its rings, so it has one of these.
  struct Polygon {
    std::size_t first = 0;
    std::size_t size = 0;
  };

  /// Keeps the memory, for the next row.
  void reset(GeometryType new_type);
  /// Throws a GeometryFault unless every x and y is finite.
  void check_coordinates() const;

  std::span<const Point> points_of(const Path& path) const { return {points.data() + path.first, path.size}; }
  std::span<const Path> paths_of(Polygon polygon) const {
    return std::span(paths).subspan(polygon.first, polygon.size);
  }

  GeometryType type;
  /// The `bit_of` its own kind and of the kinds of all its members.
  unsigned kinds = 0;
  Buffer<Point> points;
  /// One for each point if the type has them, and otherwise empty.
  Buffer<double> z;
  Buffer<double> m;
  std::vector<Path> paths;
  std::vector<Polygon> polygons;
};

}  // namespace pql
