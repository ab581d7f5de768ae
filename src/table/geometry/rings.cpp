// Rings that do not cross are either nested or apart, so a smaller ring lies inside a larger one exactly when one point
// of its interior does. Unlike a corner, such a point is never on an edge that two touching rings share.
//
// Each ring is tested only against the larger rings whose boxes hold its box, the smallest first. The first of those
// that holds the point is its parent, and the ring is a hole unless that parent is one.
#include "table/geometry/rings.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "table/geometry/box_tree.h"

namespace pql {
namespace {

using Points = std::span<const Point>;

constexpr std::size_t tree_node_size = 16;

/// Visits the x at which each of the edges from `first` up to `end` crosses the horizontal line at `y`.
template <class Visit>
void for_each_crossing(Points ring, std::size_t first, std::size_t end, double y, Visit visit) {
  for (std::size_t i = first; i < end; ++i) {
    const Point a = ring[i];
    const Point b = ring[i + 1 == ring.size() ? 0 : i + 1];
    if ((a.y > y) != (b.y > y)) visit(a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x));
  }
}

/// The middle of the widest stretch of a horizontal line that passes through the ring between its corners.
Point interior_point(Points ring, const Box& box) {
  const double middle = std::midpoint(box.min_y, box.max_y);
  double below = box.min_y;
  double above = box.max_y;
  for (const Point point : ring) {
    if (point.y <= middle) below = std::max(below, point.y);
    if (point.y > middle) above = std::min(above, point.y);
  }
  Point best{ring[0].x, std::midpoint(below, above)};
  std::vector<double> crossings;
  for_each_crossing(ring, 0, ring.size(), best.y, [&](double x) {
    if (!std::isnan(x)) crossings.push_back(x);
  });
  std::ranges::sort(crossings);
  double widest = 0;
  for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) {
    if (crossings[i + 1] - crossings[i] <= widest) continue;
    widest = crossings[i + 1] - crossings[i];
    best.x = std::midpoint(crossings[i], crossings[i + 1]);
  }
  return best;
}

/// Finds whether a ring holds a point, by counting the edges to the east of it. A long ring that is asked often, such
/// as a forest with thousands of lakes, gets an index of its edges.
class PointInRing {
 public:
  explicit PointInRing(Points ring) : ring_(ring) {}

  bool holds(Point point) {
    bool is_inside = false;
    const auto count_edges = [&](std::size_t first, std::size_t end) {
      for_each_crossing(ring_, first, end, point.y, [&](double x) { is_inside ^= x > point.x; });
    };
    if (!runs_ && ++times_asked_ > 8 && ring_.size() > 4 * run_edges) index_edges();
    if (!runs_) {
      count_edges(0, ring_.size());
      return is_inside;
    }
    runs_->search([&](const BoxTree::Entry& run) { return run.min_y <= point.y && point.y <= run.max_y; },
                  [&](std::size_t first) { count_edges(first, std::min(first + run_edges, ring_.size())); });
    return is_inside;
  }

 private:
  static constexpr std::size_t run_edges = 16;

  void index_edges() {
    std::vector<BoxTree::Entry> entries;
    for (std::size_t first = 0; first < ring_.size(); first += run_edges) {
      const std::size_t end = std::min(first + run_edges, ring_.size());
      Box box = bounds_of(ring_.subspan(first, end - first));
      box.add(ring_[end % ring_.size()]);
      entries.push_back(BoxTree::Entry::of(box, static_cast<std::int64_t>(first)));
    }
    runs_.emplace(std::move(entries), tree_node_size);
  }

  Points ring_;
  std::size_t times_asked_ = 0;
  std::optional<BoxTree> runs_;
};

// How far a hole may stick out of its outer ring's box, as a share of its own size. A clip or a change of projection
// often leaves a corner just outside. A ring that is not wound as a hole gets only what rounding needs.
constexpr double slack_if_wound_as_hole = 0.05;
constexpr double slack_otherwise = 1e-6;

bool holds_box(const BoxTree::Entry& outer, const Box& inner, double share) {
  const double slack = (inner.max_x - inner.min_x + inner.max_y - inner.min_y) * share;
  return outer.min_x <= inner.min_x + slack && inner.max_x - slack <= outer.max_x &&
         outer.min_y <= inner.min_y + slack && inner.max_y - slack <= outer.max_y;
}

}  // namespace

double signed_area(Points ring) {
  // Measured from the first corner, since map coordinates are large and their products would lose digits.
  const auto x = [&](std::size_t i) { return ring[i].x - ring[0].x; };
  const auto y = [&](std::size_t i) { return ring[i].y - ring[0].y; };
  double twice = 0;
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) twice += x(i + 1) * y(i) - x(i) * y(i + 1);
  return twice / 2;
}

std::vector<Ring> nest_rings(const Geometry& geometry, Geometry::Polygon polygon) {
  const auto points_of = [&](std::size_t ring) { return geometry.points_of(geometry.paths[polygon.first + ring]); };
  std::vector<Ring> rings(polygon.size);
  for (std::size_t i = 0; i < rings.size(); ++i) rings[i].signed_area = signed_area(points_of(i));
  if (rings.size() < 2) return rings;

  std::vector<std::size_t> largest_first(rings.size());
  std::iota(largest_first.begin(), largest_first.end(), 0);
  std::ranges::stable_sort(largest_first, std::greater(), [&](std::size_t ring) {
    return std::isnan(rings[ring].signed_area) ? HUGE_VAL : std::abs(rings[ring].signed_area);
  });
  std::vector<Box> boxes;
  std::vector<BoxTree::Entry> entries;
  for (const std::size_t ring : largest_first) {
    const auto rank = static_cast<std::int64_t>(boxes.size());
    entries.push_back(BoxTree::Entry::of(boxes.emplace_back(bounds_of(points_of(ring))), rank));
  }
  const BoxTree tree(std::move(entries), tree_node_size);

  std::map<std::size_t, PointInRing> tests;
  std::vector<std::size_t> candidates;
  for (std::size_t rank = 1; rank < rings.size(); ++rank) {
    const std::size_t ring = largest_first[rank];
    if (boxes[rank].is_empty()) continue;
    candidates.clear();
    tree.search([&](const BoxTree::Entry& entry) { return holds_box(entry, boxes[rank], slack_if_wound_as_hole); },
                [&](std::size_t other) {
                  const double area = rings[ring].signed_area;
                  const double other_area = rings[largest_first[other]].signed_area;
                  // A ring that is merely repeated is no hole.
                  if (other >= rank || other_area == area) return;
                  if ((other_area < 0) != (area < 0) ||
                      holds_box(BoxTree::Entry::of(boxes[other], 0), boxes[rank], slack_otherwise))
                    candidates.push_back(other);
                });
    if (candidates.empty()) continue;
    const Point inside = interior_point(points_of(ring), boxes[rank]);
    for (std::ranges::make_heap(candidates); !candidates.empty(); candidates.pop_back()) {
      std::ranges::pop_heap(candidates);
      const std::size_t parent = largest_first[candidates.back()];
      if (!tests.try_emplace(parent, points_of(parent)).first->second.holds(inside)) continue;
      if (!rings[parent].outer) rings[ring].outer = parent;
      break;
    }
  }
  return rings;
}

}  // namespace pql
