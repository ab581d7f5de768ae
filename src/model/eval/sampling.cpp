// Turns an `expression` into a curve, and finds a step in it that the samples blur.
#include <cmath>
#include <utility>

#include "eval/row_evaluator.h"
#include "model/eval/attributes.h"

namespace pql {
namespace {

bool uses_offset(const Program& program) {
  return std::ranges::any_of(program.nodes,
                             [](const Node& node) { return node.operation.varies && node.type != Type::curve(); });
}

/// The sample before the greatest rise or fall that is much steeper than those beside it.
std::optional<std::size_t> most_abrupt(Curve samples) {
  const auto rise = [&](std::size_t i) { return i < samples.size() - 1 ? samples[i + 1].y - samples[i].y : 0; };
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i + 1 < samples.size(); ++i) {
    const auto is_gentler = [&](double other) { return other / rise(i) < 1.0 / 3; };
    if (std::abs(rise(i)) <= std::max(1e-9 * std::abs(samples[i].y), found ? std::abs(rise(*found)) : 0)) continue;
    if ((i == 0 || is_gentler(rise(i - 1))) && is_gentler(rise(i + 1))) found = i;
  }
  return found;
}

}  // namespace

Known<std::vector<Point>> AttributeGatherer::sample(const AttributeRule::Sampling& sampling) const {
  const Rule& statement = sampling.statement;
  Context& context = runner_.context();
  const bool outer_ignores = std::exchange(ignores_missing_, sampling.ignores_missing);
  const double outer_offset = context.offset;
  const bool is_sampled =
      statement.program && statement.program->type() != Type::curve() && uses_offset(*statement.program);
  // The margin keeps the last point of a step such as 0.1.
  const double last_sample = (sampling.to - sampling.from) / sampling.by + 1e-9;
  Known<Points> points = Points();
  for (int i = 0; points && (i == 0 || (is_sampled && i <= last_sample)); ++i) {
    context.offset = sampling.from + i * sampling.by;
    const Arena::Mark mark = context.arena.mark();
    const Known<Datum> value = runner_.evaluate(statement, *fields_, required);
    if (!value) points = value.why();
    if (value && value->tag() == Tag::curve) points->assign(value->curve().begin(), value->curve().end());
    if (value && value->tag() == Tag::number) points->push_back({context.offset, value->number()});
    context.arena.release(mark);
  }
  if (points && is_sampled && sampling.by > 1) look_for_step(sampling, *points);
  context.offset = outer_offset;
  ignores_missing_ = outer_ignores;
  return points;
}

// The interval is halved until it is one year long. It is a step if that year still has nearly all of the change.
void AttributeGatherer::look_for_step(const AttributeRule::Sampling& sampling, Curve samples) const try {
  const std::optional<std::size_t> first = most_abrupt(samples);
  if (!first) return;
  Point low = samples[*first];
  Point high = samples[*first + 1];
  const double change = std::abs(high.y - low.y);
  Context& context = runner_.context();
  for (int halvings = 0; high.x - low.x > 1 && halvings < 64; ++halvings) {
    context.offset = low.x + std::floor((high.x - low.x + 1) / 2);
    const Point middle{context.offset, required(evaluate_row(*sampling.statement.program, *fields_, context)).number()};
    (std::abs(middle.y - low.y) > std::abs(high.y - middle.y) ? high : low) = middle;
  }
  if (!(std::abs(high.y - low.y) >= 0.75 * change) || !std::isfinite(high.y - low.y)) return;
  const auto error_at = [&](Point point) { return std::abs(point.y - curve_at(samples, point.x)); };
  const Point worst = error_at(low) >= error_at(high) ? low : high;
  found_.coarse_steps.push_back({&sampling, worst.x, worst.y, curve_at(samples, worst.x)});
} catch (const Error&) {
  // The model never asks for the ages between its samples, so a fault there is none.
} catch (const Unknown) {
  // Nor does it need their values.
}

}  // namespace pql
