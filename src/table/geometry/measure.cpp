#include "table/geometry/measure.h"

#include <numbers>
#include <optional>

#include "table/geometry/rings.h"

namespace pql {
namespace {

using std::numbers::pi;

struct Arc {
  /// Nothing when the three points lie on a straight line.
  static std::optional<Arc> through(Point start, Point middle, Point end) {
    const Point a{middle.x - start.x, middle.y - start.y};
    const Point b{end.x - start.x, end.y - start.y};
    // An arc that ends where it starts is a whole circle, with the middle point opposite.
    if (start == end) return Arc{{start.x + a.x / 2, start.y + a.y / 2}, std::hypot(a.x, a.y) / 2, 0, 2 * pi};
    const double turn = a.x * b.y - a.y * b.x;
    const double a_squared = a.x * a.x + a.y * a.y;
    const double b_squared = b.x * b.x + b.y * b.y;
    if (!(std::abs(turn) > 1e-12 * b_squared)) return {};
    const Point centre{(b.y * a_squared - a.y * b_squared) / (2 * turn),
                       (a.x * b_squared - b.x * a_squared) / (2 * turn)};
    // An arc sweeps twice the angle by which its two chords turn at the middle point.
    const double sweep = 2 * std::atan2(turn, a.x * (b.x - a.x) + a.y * (b.y - a.y));
    return Arc{{start.x + centre.x, start.y + centre.y},
               std::hypot(centre.x, centre.y),
               std::atan2(-centre.y, -centre.x),
               sweep};
  }

  /// Between the arc and its chord, signed as `signed_area` is.
  double segment_area() const {
    const double excess = std::abs(sweep) < 1e-4 ? sweep * sweep * sweep / 6 : sweep - std::sin(sweep);
    return -radius * radius * excess / 2;
  }

  /// An arc may bulge past its points, where it passes due east, north, west or south of its centre.
  void add_bulges_to(Box& box) const {
    constexpr Point directions[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    for (const Point direction : directions) {
      const double angle = std::atan2(direction.y, direction.x) - start_angle;
      if (std::fmod((sweep > 0 ? angle : -angle) + 4 * pi, 2 * pi) <= std::abs(sweep))
        box.add(Point{centre.x + radius * direction.x, centre.y + radius * direction.y});
    }
  }

  Point centre;
  double radius;
  double start_angle;
  /// In radians, counterclockwise.
  double sweep;
};

template <class Visit>
void for_each_arc(std::span<const Point> points, Visit visit) {
  for (std::size_t i = 0; i + 2 < points.size(); i += 2) {
    if (const std::optional<Arc> arc = Arc::through(points[i], points[i + 1], points[i + 2])) visit(*arc);
  }
}

/// Each ring is its chords, plus the segments between those and its arcs. The first ring is the outer one.
double curved_area(const Geometry& geometry, std::span<const Geometry::Path> paths) {
  double total = 0;
  std::vector<Point> chords;
  for (std::size_t i = 0; i < paths.size(); chords.clear()) {
    const double sign = i == 0 ? 1 : -1;
    double segments = 0;
    do {
      const std::span<const Point> points = geometry.points_of(paths[i]);
      for (std::size_t k = 0; k < points.size(); k += paths[i].is_arcs ? 2U : 1U) chords.push_back(points[k]);
      if (paths[i].is_arcs) for_each_arc(points, [&](const Arc& arc) { segments += arc.segment_area(); });
    } while (++i < paths.size() && paths[i].continues);
    total += sign * std::abs(signed_area(chords) + segments);
  }
  return total;
}

double polygon_area(const Geometry& geometry, Geometry::Polygon polygon) {
  const std::span<const Geometry::Path> paths = geometry.paths_of(polygon);
  if (std::ranges::any_of(paths, [](const Geometry::Path& path) { return path.is_arcs || path.continues; }))
    return curved_area(geometry, paths);
  if (paths.size() == 1) return std::abs(signed_area(geometry.points_of(paths[0])));
  double total = 0;
  for (const Ring& ring : nest_rings(geometry, polygon)) total += (ring.outer ? -1 : 1) * std::abs(ring.signed_area);
  return total;
}

}  // namespace

double area_of(const Geometry& geometry) {
  double total = 0;
  for (const Geometry::Polygon polygon : geometry.polygons) total += polygon_area(geometry, polygon);
  return total;
}

Box bounds_of(const Geometry& geometry) {
  Box box = bounds_of({geometry.points.data(), geometry.points.size()});
  for (const Geometry::Path& path : geometry.paths) {
    if (path.is_arcs) for_each_arc(geometry.points_of(path), [&](const Arc& arc) { arc.add_bulges_to(box); });
  }
  return box;
}

}  // namespace pql
