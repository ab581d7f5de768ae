#pragma once

#include <functional>

#include "functions/curves.h"

namespace pql {

/// Adds up curves. Each may bring new ages, so a long sum is not made again for each short curve: those are first added
/// to each other, as in a merge sort.
class CurveSum {
 public:
  void add(std::vector<Point> points) {
    constexpr std::size_t short_sum = 512;
    if (first_.empty()) return first_.swap(points);
    later_.push_back(std::move(points));
    while (!later_.empty() && before_last().size() <= std::max(short_sum, 2 * later_.back().size())) merge_last();
  }
  /// The partial sum that the latest curve is in.
  Curve latest() const { return later_.empty() ? first_ : later_.back(); }
  /// Empty if nothing has been added.
  std::vector<Point>& total() {
    while (!later_.empty()) merge_last();
    return first_;
  }

 private:
  std::vector<Point>& before_last() { return later_.size() > 1 ? later_[later_.size() - 2] : first_; }
  void merge_last() {
    before_last() = combine_curves(before_last(), later_.back(), std::plus<>());
    later_.pop_back();
  }

  std::vector<Point> first_;
  std::vector<std::vector<Point>> later_;
};

}  // namespace pql
