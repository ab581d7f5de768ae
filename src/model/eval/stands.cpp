#include "model/eval/stands.h"

#include <cmath>

#include "core/number_text.h"

namespace pql {

std::tuple<bool, double, std::string_view> block_order(const Stand& stand) {
  const Datum block = stand.block;
  if (block.tag() == Tag::integer) return {false, static_cast<double>(block.integer()), {}};
  if (block.tag() == Tag::number) return {false, block.number(), {}};
  const std::optional<std::int64_t> whole = parse_whole(block.string());
  return {!whole, static_cast<double>(whole.value_or(0)), block.string()};
}

std::vector<const Stand*> sorted_by_block(std::span<const Stand> stands) {
  std::vector<const Stand*> order;
  order.reserve(stands.size());
  for (const Stand& stand : stands) order.push_back(&stand);
  if (!std::ranges::is_sorted(stands, {}, block_order))
    std::ranges::stable_sort(order, {}, [](const Stand* stand) { return block_order(*stand); });
  return order;
}

std::vector<double> mean_ages(std::span<const Stand> stands, double tolerance) {
  std::vector<double> ages(stands.size());
  std::ranges::transform(stands, ages.begin(), &Stand::age);
  if (std::ranges::adjacent_find(stands, std::ranges::greater_equal(), block_order) == stands.end()) return ages;
  std::vector<const Stand*> order;
  for (const Stand& stand : stands) {
    if (!stand.block.is_missing() && !std::isnan(stand.age)) order.push_back(&stand);
  }
  const auto kind = [](const Stand* stand) { return std::pair(block_order(*stand), stand->start); };
  std::ranges::stable_sort(order, {}, [&](const Stand* stand) { return std::pair(kind(stand), stand->age); });
  for (auto youngest = order.begin(); youngest != order.end();) {
    const auto end = std::find_if(youngest + 1, order.end(), [&](const Stand* stand) {
      return kind(stand) != kind(*youngest) || stand->age - (*youngest)->age > tolerance;
    });
    const std::span<const Stand*> close(youngest, end);
    double area = 0;
    double years_by_area = 0;
    for (const Stand* stand : close) {
      area += stand->area;
      years_by_area += (stand->age - close[0]->age) * stand->area;
    }
    const double mean = close[0]->age + std::round(years_by_area / area);
    for (const Stand* stand : close) ages[static_cast<std::size_t>(stand - stands.data())] = mean;
    youngest = end;
  }
  return ages;
}

}  // namespace pql
