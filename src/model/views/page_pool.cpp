#include "model/views/page_pool.h"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "core/hash.h"
#include "core/value_text.h"

namespace pql {
namespace {

/// The y that is furthest from 0, or 1 if all are 0.
double peak_of(Curve points) {
  const double peak = std::ranges::max(points, {}, [](Point point) { return std::abs(point.y); }).y;
  return peak == 0 ? 1 : peak;
}

/// Nearly always equal for curves that are multiples of each other.
std::uint64_t hash_of_shape(Curve points) {
  const double peak = peak_of(points);
  std::uint64_t hash = 0;
  for (const Point point : points) {
    const auto share = std::bit_cast<std::uint32_t>(static_cast<float>(point.y / peak + 0.0));
    hash = (std::rotl(hash, 23) ^ std::bit_cast<std::uint64_t>(point.x) ^ share) * 0x9E3779B97F4A7C15;
  }
  return hash;
}

}  // namespace

std::string safe_in_html(std::string_view json) {
  std::string safe;
  for (std::size_t mark = json.find('<'); mark != std::string_view::npos; mark = json.find('<')) {
    safe.append(json.substr(0, mark)).append("\\u003c");
    json.remove_prefix(mark + 1);
  }
  return safe.append(json);
}

std::size_t PagePool::add(std::string_view json) {
  element_.append(safe_in_html(json)).push_back('\n');
  if (++lines_ % lines_per_element == 0) finish();
  return lines_ - 1;
}

void PagePool::finish() {
  if (!element_.empty())
    write_(R"(<script type="text/plain" class="pool">)" + std::exchange(element_, {}) + "</script>\n");
}

std::size_t PagePool::add_once(const std::string& json) {
  const auto [entry, is_new] = known_.try_emplace(json, lines_);
  return is_new ? add(json) : entry->second;
}

std::pair<std::size_t, double> PagePool::add_curve(Curve points) {
  Shape& shape = shapes_[hash_of_shape(points)];
  if (!shape.points.empty()) {
    const double factor = peak_of(points) / peak_of(shape.points);
    const auto is_multiple = [&](Point point, Point known) {
      return point.x == known.x && std::abs(point.y - factor * known.y) <= 1e-12 * std::abs(point.y);
    };
    if (std::ranges::equal(points, shape.points, is_multiple)) return {shape.line, factor};
  }
  std::string ages;
  std::string values;
  for (const Point point : points) {
    fmt::format_to(std::back_inserter(ages), ",{}", point.x);
    fmt::format_to(std::back_inserter(values), ",{:.10g}", point.y + 0.0);
  }
  const std::size_t ages_line = add_once("[" + ages.substr(1) + "]");
  const std::string curve = fmt::format("[{},[{}]]", ages_line, values.substr(1));
  if (!shape.points.empty()) return {add_once(curve), 1};
  shape = {{points.begin(), points.end()}, add(curve)};
  return {shape.line, 1};
}

std::size_t PagePool::add_labels(const std::vector<LabelledCurve>& curves) {
  std::vector<std::string> entries;
  for (const LabelledCurve& curve : curves) {
    const std::size_t label = add_once(json_string(curve.label));
    const auto [line, factor] = curve.curve().empty() ? std::pair(add_once("null"), 1.0) : add_curve(curve.curve());
    entries.push_back(fmt::format("[{},{},{:.10g}]", label, line, factor));
  }
  return add_once("[" + joined(entries, ",") + "]");
}

}  // namespace pql
