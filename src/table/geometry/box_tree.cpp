#include "table/geometry/box_tree.h"

#include <algorithm>
#include <cfloat>

namespace pql {
namespace {

using Entry = BoxTree::Entry;

float rounded_down(double value) {
  const auto near = static_cast<float>(std::clamp<double>(value, -FLT_MAX, FLT_MAX));
  return near > value ? std::nextafter(near, -FLT_MAX) : near;
}

void sort_into_tiles(std::span<Entry> entries, std::size_t node_size) {
  const double nodes = static_cast<double>(entries.size()) / static_cast<double>(node_size);
  const std::size_t strip = node_size * static_cast<std::size_t>(std::ceil(std::sqrt(nodes)));
  std::ranges::sort(entries, {}, [](const Entry& entry) { return entry.min_x / 2 + entry.max_x / 2; });
  for (std::size_t first = 0; first < entries.size(); first += strip) {
    std::ranges::sort(entries.subspan(first, std::min(strip, entries.size() - first)), {},
                      [](const Entry& entry) { return entry.min_y / 2 + entry.max_y / 2; });
  }
}

}  // namespace

Entry Entry::of(const Box& box, std::int64_t id) {
  return {rounded_down(box.min_x), -rounded_down(-box.max_x), rounded_down(box.min_y), -rounded_down(-box.max_y), id};
}

BoxTree::BoxTree(std::vector<Entry> entries, std::size_t node_size) : node_size_(node_size) {
  levels_.push_back(std::move(entries));
  for (std::size_t level = 0; node_count(level) > 1; ++level) {
    sort_into_tiles(levels_[level], node_size);
    std::vector<Entry> parents;
    for (std::size_t number = 0; number < node_count(level); ++number) {
      Box box;
      for (const Entry& entry : node(level, number)) box.add(Box{entry.min_x, entry.min_y, entry.max_x, entry.max_y});
      parents.push_back(Entry::of(box, static_cast<std::int64_t>(number)));
    }
    levels_.push_back(std::move(parents));
  }
}

}  // namespace pql
