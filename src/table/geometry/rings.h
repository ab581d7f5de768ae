// Tells a polygon's holes from its outer rings by where they lie. Many programs write their winding and their order
// wrongly, so the winding only decides how far a hole may stick out.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "table/geometry/geometry.h"

namespace pql {

/// Positive for a ring that runs clockwise. The ring need not repeat its first point.
double signed_area(std::span<const Point> ring);

struct Ring {
  double signed_area = 0;
  /// For a hole, the position of the outer ring around it. An island in a hole is an outer ring again.
  std::optional<std::size_t> outer;
};

/// One for each path of the polygon, which has no arcs.
std::vector<Ring> nest_rings(const Geometry& geometry, Geometry::Polygon polygon);

}  // namespace pql
