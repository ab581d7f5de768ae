#include "model/stands.h"

#include <cmath>

#include "core/number_text.h"

namespace pql {
namespace {

std::tuple<bool, double, std::string_view> block_order(const Stand& stand) {
  const Datum block = stand.block;
  if (block.tag() == Tag::integer) return {false, static_cast<double>(block.integer()), {}};
  if (block.tag() == Tag::number) return {false, block.number(), {}};
  const std::optional<std::int64_t> whole = parse_whole(block.string());
  return {!whole, static_cast<double>(whole.value_or(0)), block.string()};
}

}  // namespace

bool is_same_block(const Stand& a, const Stand& b) { return block_order(a) == block_order(b); }

void Stands::add(const Fragment& fragment, double age, std::span<const Part> parts) {
  all.push_back({copy_into(texts_, fragment.block), age, fragment.area.number(), fragment.place, parts});
}

void Stands::average_close_ages(double tolerance) {
  if (std::ranges::adjacent_find(all, std::ranges::greater_equal(), block_order) == all.end()) return;
  std::vector<Stand*> order;
  for (Stand& stand : all) {
    if (!stand.block.is_missing() && !std::isnan(stand.age)) order.push_back(&stand);
  }
  const auto kind = [](const Stand* stand) {
    return std::pair(block_order(*stand), reinterpret_cast<std::uintptr_t>(stand->parts.data()));
  };
  std::ranges::stable_sort(order, {}, [&](const Stand* stand) { return std::pair(kind(stand), stand->age); });
  for (auto youngest = order.begin(); youngest != order.end();) {
    const auto end = std::find_if(youngest + 1, order.end(), [&](const Stand* stand) {
      return kind(stand) != kind(*youngest) || stand->age - (*youngest)->age > tolerance;
    });
    const std::span<Stand*> close(youngest, end);
    double area = 0;
    double years_by_area = 0;
    for (const Stand* stand : close) {
      area += stand->area;
      years_by_area += (stand->age - close[0]->age) * stand->area;
    }
    const double mean = close[0]->age + std::round(years_by_area / area);
    for (Stand* stand : close) stand->age = mean;
    youngest = end;
  }
}

void Stands::sort_by_block() {
  if (!std::ranges::is_sorted(all, {}, block_order)) std::ranges::stable_sort(all, {}, block_order);
}

}  // namespace pql
