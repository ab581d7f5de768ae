#include "model/views/story_labels.h"

#include <fmt/format.h>

#include <cmath>

#include "functions/curves.h"

namespace pql {
namespace {

std::string value_at(const Known<std::vector<Point>>& points, double age) {
  return !points || std::isnan(age) ? "not known" : rounded(curve_at(*points, age));
}

}  // namespace

void LabelTeller::tell(int depth, std::string_view kind, const std::vector<LabelledCurve>& all, double age) {
  constexpr std::size_t long_run = 5;
  std::vector<const LabelledCurve*> curves;
  std::vector<std::string_view> labels;
  for (const LabelledCurve& curve : all) {
    if (!filter_.picks(curve.label)) continue;
    curves.push_back(&curve);
    labels.push_back(curve.label);
  }
  const std::string share = !filter_.picks_all() && !all.empty()
                                ? fmt::format(" ({} of {})", curves.size(), counted(all.size(), "label"))
                                : "";
  text_.add(depth, fmt::format("{} at {}{}{}", kind, std::isnan(age) ? "its missing age" : "age " + rounded(age), share,
                               all.empty() ? ": none" : ""));
  for (const LikeLabels& group : fold_labels(labels, !filter_.picks_all() ? SIZE_MAX : long_run)) {
    const LabelledCurve& first = *curves[group.members[0].first];
    group.members.size() == 1 ? tell_label(depth + 1, first, age) : tell_run(depth + 1, group, curves, age);
  }
}

void LabelTeller::tell_run(int depth, LikeLabels group, std::span<const LabelledCurve* const> curves, double age) {
  constexpr std::size_t most_shown = 6;
  const SourceLocation place = curves[group.members[0].first]->rule->place;
  const auto value_of = [&](const auto& member) { return value_at(curves[member.first]->points, age); };
  const std::size_t count = group.members.size();
  const std::size_t zeros = std::erase_if(group.members, [&](const auto& member) { return value_of(member) == "0"; });
  std::vector<std::string> values;
  for (const auto& member : std::span(group.members).first(std::min(most_shown, group.members.size())))
    values.push_back(fmt::format("{} = {}", member.second, value_of(member)));
  if (group.members.size() > most_shown) values.push_back(fmt::format("{} more", group.members.size() - most_shown));
  if (zeros > 0)
    values.push_back(zeros == count ? "all are 0"
                     : zeros == 1   ? "the other is 0"
                                    : fmt::format("the other {} are 0", zeros));
  text_.add(depth, fmt::format("{} ({} labels): {}", group.pattern, count, joined(values, ", ")), place);
}

void LabelTeller::tell_label(int depth, const LabelledCurve& curve, double age) {
  std::string line = curve.label + " = " + value_at(curve.points, age);
  if (curve.is_zero()) line += " at every age";
  if (curve.is_unlisted) line += " (not output)";
  if (curve.terms.size() == 1) return text_.add(depth, line + ", from " + curve.terms[0].source, curve.rule->place);
  text_.add(depth, line + ", the sum of");
  for (const Term& term : curve.terms)
    text_.add(depth + 1, value_at(term.points, age) + ", from " + term.source, term.rule->place);
}

}  // namespace pql
