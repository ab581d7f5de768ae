// An R-tree that is built once from all its boxes, by sort-tile-recursive packing: the boxes are sorted into vertical
// strips, each strip is sorted from south to north and cut into full nodes, and the nodes' boxes make the next level.
#pragma once

#include <cstdint>
#include <vector>

#include "table/geometry/geometry.h"

namespace pql {

class BoxTree {
 public:
  struct Entry {
    /// The corners are rounded outward to floats.
    static Entry of(const Box& box, std::int64_t id);

    float min_x;
    float max_x;
    float min_y;
    float max_y;
    /// On level 0, the caller's number for the box. Higher up, the number of a node on the level below.
    std::int64_t id;
  };

  BoxTree(std::vector<Entry> entries, std::size_t node_size);

  /// The last level is the root, and has one node.
  std::size_t level_count() const { return levels_.size(); }
  std::size_t node_count(std::size_t level) const { return (levels_[level].size() + node_size_ - 1) / node_size_; }
  std::span<const Entry> node(std::size_t level, std::size_t number) const {
    const std::span<const Entry> rest = std::span(levels_[level]).subspan(number * node_size_);
    return rest.first(std::min(node_size_, rest.size()));
  }

  /// Visits the id of each box that `matches`. Any box around one that matches must match too.
  template <class Matches, class Visit>
  void search(Matches matches, Visit visit) const {
    search(levels_.size() - 1, 0, matches, visit);
  }

 private:
  template <class Matches, class Visit>
  void search(std::size_t level, std::size_t number, Matches matches, Visit visit) const {
    for (const Entry& entry : node(level, number)) {
      if (!matches(entry)) continue;
      const auto id = static_cast<std::size_t>(entry.id);
      level == 0 ? visit(id) : search(level - 1, id, matches, visit);
    }
  }

  std::size_t node_size_;
  std::vector<std::vector<Entry>> levels_;
};

}  // namespace pql
