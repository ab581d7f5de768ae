#include "functions/curves.h"

#include <fmt/format.h>

#include <cmath>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "functions/library.h"
#include "functions/overload.h"

namespace pql {
namespace {

std::vector<Point> paired(List numbers) {
  if (numbers.size() % 2 != 0)
    fail(fmt::format("a curve needs pairs of x and y, but has {}", counted(numbers.size(), "number")));
  std::vector<Point> points;
  for (std::size_t i = 0; i < numbers.size(); i += 2) points.push_back({numbers[i].number(), numbers[i + 1].number()});
  return points;
}

std::vector<Point> parse_curve(Text text) {
  constexpr std::string_view separators = ", \t\r\n";
  std::vector<Datum> numbers;
  for (std::size_t end = 0, start = 0; (start = text.find_first_not_of(separators, end)) != Text::npos;) {
    if (std::ranges::count(text.substr(end, start - end), ',') > 1)
      fail("the curve has two commas with no number between them");
    end = text.find_first_of(separators, start);
    const Text word = text.substr(start, end - start);
    const std::optional<double> number = parse_number(word);
    if (!number)
      fail(fmt::format("{} in the curve is not a number", brief_literal(word)), "write curve('0,0, 100,250')");
    numbers.emplace_back(*number);
  }
  return paired(numbers);
}

const Node* check_curve_call(const CallSite& site) {
  if (site.arguments.size() == 1) return site.call_overload(site.function.overloads);
  if (site.arguments.size() % 2 != 0) {
    throw Error(ErrorKind::type,
                fmt::format("curve takes pairs of x and y, but has {} arguments", site.arguments.size()));
  }
  Nodes numbers;
  for (std::size_t i = 0; i < site.arguments.size(); ++i) numbers.push_back(site.argument(i, Type::number()));
  const auto make = [](const Call& call) {
    return native::Form<std::vector<Point>>::put(call, paired(call.arguments));
  };
  return site.build.call({make}, Type::curve(), std::move(numbers));
}

std::vector<Point> shifted(Curve curve, double distance) {
  std::vector<Point> points(curve.begin(), curve.end());
  for (Point& point : points) point.x += distance;
  return points;
}

}  // namespace

double curve_at(Curve curve, double x) {
  return curve_from(curve, std::to_address(std::ranges::upper_bound(curve.subspan(1), x, {}, &Point::x)) - 1, x);
}

std::vector<Point> combine_curves(Curve a, Curve b, const std::function<double(double, double)>& combine) {
  std::vector<Point> points;
  std::ranges::set_union(a, b, std::back_inserter(points), {}, &Point::x, &Point::x);
  for (Point& point : points) point.y = combine(curve_at(a, point.x), curve_at(b, point.x));
  return points;
}

std::vector<Point> trim_curve(Curve curve, double low, double high) {
  if (!(low <= high))
    fail(fmt::format("cannot trim a curve from {} to {}", text_of(Datum(low)), text_of(Datum(high))),
         "give the lower x first");
  std::vector<Point> points{{low, curve_at(curve, low)}};
  std::ranges::copy_if(curve, std::back_inserter(points), [&](Point point) { return point.x > low && point.x < high; });
  if (high > low) points.push_back({high, curve_at(curve, high)});
  return points;
}

std::vector<Point> within_ranges(Curve curve, std::vector<std::pair<double, double>> ranges) {
  std::ranges::sort(ranges);
  std::vector<Point> points;
  const auto add = [&](Point point) {
    if (points.empty() || point.x > points.back().x) points.push_back(point);
  };
  for (std::size_t i = 0; i < ranges.size();) {
    auto [low, high] = ranges[i];
    for (; i < ranges.size() && ranges[i].first <= high + 1; ++i) high = std::max(high, ranges[i].second);
    if (low > 0) add({low - 1, 0});
    // Where the curve has fallen to 0 for good, the end of the range needs no points.
    const bool has_ended = high >= curve.back().x && curve.back().y == 0;
    std::ranges::for_each(trim_curve(curve, low, has_ended ? std::max(low, curve.back().x) : high), add);
    if (!has_ended) add({high + 1, 0});
  }
  return points.empty() ? std::vector<Point>{{0, 0}} : points;
}

Family curve_functions() {
  std::vector<Function> functions{
      {.names = "curve",
       .usage = "curve(x, y, ...)",
       .marks = "D",
       .summary =
           "A curve through these points, which may also be given as one string. One point makes a constant curve.",
       .examples = {{"curve('0,0, 10,5')", "curve(0.0,0.0, 10.0,5.0)"}},
       .overloads = {overload([](Text text) { return parse_curve(text); })},
       .arity = {1, Arity::any},
       .check = check_curve_call},
      {.names = "lookupcurve",
       .usage = "lookupcurve(c, x)",
       .marks = "D",
       .summary = "The y at `x`: linear between points, flat beyond both ends.",
       .examples = {{"lookupcurve(curve(0,0, 100,100, 200,0), 110)", "90.0"}},
       .overloads = {overload([](Curve c, double x) { return curve_at(c, x); }, Kernel::curve_at)}},
      {.names = "shiftcurve",
       .usage = "shiftcurve(c, dx)",
       .marks = "D",
       .summary = "With `dx` added to every x.",
       .examples = {{"shiftcurve(curve(0,0, 100,9), -60)", "curve(-60.0,0.0, 40.0,9.0)"}},
       .overloads = {overload([](Curve c, double dx) { return shifted(c, dx); })}},
      {.names = "trimcurve",
       .usage = "trimcurve(c, low, high)",
       .marks = "N",
       .summary = "The part between two x values, with points added at both.",
       .examples = {{"trimcurve(curve(0,0, 100,100), 25, 50)", "curve(25.0,25.0, 50.0,50.0)"}},
       .overloads = {overload([](Curve c, double low, double high) { return trim_curve(c, low, high); })}},
  };
  return {"Curves", std::move(functions)};
}

}  // namespace pql
