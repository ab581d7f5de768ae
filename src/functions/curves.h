// Curves are linear between their points and flat beyond both ends.
#pragma once

#include <functional>
#include <vector>

#include "core/datum.h"

namespace pql {

double curve_at(Curve curve, double x);

template <class Change>
std::vector<Point> with_each_y(Curve curve, Change change) {
  std::vector<Point> points(curve.begin(), curve.end());
  for (Point& point : points) point.y = change(point.y);
  return points;
}

/// Has a point at every x of either curve.
std::vector<Point> combine_curves(Curve a, Curve b, const std::function<double(double, double)>& combine);

/// The part from `low` to `high`, with points at both.
std::vector<Point> trim_curve(Curve curve, double low, double high);

/// The curve within these ranges of x, which include their ends, and 0 from one unit outside them.
std::vector<Point> within_ranges(Curve curve, std::vector<std::pair<double, double>> ranges);

}  // namespace pql
