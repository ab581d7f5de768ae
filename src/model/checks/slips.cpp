#include "model/checks/slips.h"

#include <fmt/format.h>

#include "model/checks/value_checks.h"

namespace pql {
namespace {

/// In lower case. A word also ends before a capital that follows a small letter.
std::vector<std::string> words_in(std::string_view names) {
  std::vector<std::string> words(1);
  for (std::size_t i = 0; i < names.size(); ++i) {
    const bool starts_word = i > 0 && names[i] != ascii_lower(names[i]) && names[i - 1] == ascii_lower(names[i - 1]);
    if (!is_ascii_letter(names[i]) || starts_word) words.emplace_back();
    if (is_ascii_letter(names[i])) words.back() += ascii_lower(names[i]);
  }
  return words;
}

/// Costs, revenues and changes may well be below 0, so it goes by the names.
bool is_yield(const LabelledCurve& curve) {
  std::string names = curve.label;
  for (const CurveRule& source : curve.rule->curves)
    names += " " + text_of(constant_of(source.reference).value_or(Datum()));
  const auto means_yield = [](std::string_view word) {
    const auto is_at_an_end = [&](std::string_view part) { return word.starts_with(part) || word.ends_with(part); };
    return std::ranges::any_of(split_at("yield yld volume growingstock", ' '), is_at_an_end) || word.ends_with("vol") ||
           word == "stock";
  };
  const auto allows_less = [](std::string_view word) {
    return std::ranges::any_of(split_at("cost value revenue profit npv change delta diff loss flux incr", ' '),
                               [&](std::string_view part) { return word.starts_with(part) || word.ends_with(part); });
  };
  const std::vector<std::string> words = words_in(names);
  return std::ranges::any_of(words, means_yield) && std::ranges::none_of(words, allows_less);
}

/// A difference of two curves may fall below 0 by rounding alone.
std::optional<Point> dip_in(Curve points) {
  if (std::ranges::none_of(points, [](Point point) { return point.y < -1e-6; })) return {};
  const auto lowest = std::ranges::min_element(points, {}, &Point::y);
  return lowest->y < -1e-6 * std::ranges::max(points, {}, &Point::y).y ? std::optional(*lowest) : std::nullopt;
}

std::string name_of(const AttributeRule& rule) {
  const Rule& name = rule.label.is_given() ? rule.label : rule.reference;
  if (const std::optional<Datum> constant = constant_of(name)) return text_of(*constant);
  return name.program ? name.program->source : "";
}

}  // namespace

Diagnostic with_area(Diagnostic warning, double area) {
  warning.message += fmt::format(", on an area of {:.10g}", area);
  warning.details["area"] = area;
  return warning;
}

void SlipReporter::warn(SourceLocation place, Diagnostic warning, std::span<const std::size_t> strata) {
  if (strata_.inventory.source == nullptr) return problems_.advise(place, std::move(warning));
  Catchment& catchment = catchment_ ? *catchment_ : catchment_.emplace(strata_.all);
  problems_.advise(place, with_area(std::move(warning), catchment.area_of(strata)));
}

void CurveSlips::look_at(std::size_t stratum, const StratumCurves& curves) {
  const auto note = [&](auto& all, SourceLocation place, auto example) {
    all.try_emplace(place, Found<decltype(example)>{std::move(example)}).first->second.strata.push_back(stratum);
  };
  const auto look_for_dips = [&](const std::vector<LabelledCurve>& labels) {
    for (const LabelledCurve& curve : labels) {
      if (const std::optional<Point> dip = dip_in(curve.curve()); dip && is_yield(curve))
        note(negative_, curve.rule->place, std::pair(curve.label, *dip));
    }
  };
  look_for_dips(curves.features);
  std::ranges::for_each(curves.products, look_for_dips);
  for (const CoarseStep& step : curves.coarse_steps) note(steps_, step.sampling->by_place, step);
  for (const AttributeRule* rule : curves.doubling) doubling_[rule].push_back(stratum);
}

void CurveSlips::report(SlipReporter& reporter, const SourceMap& map) {
  for (const auto& [place, found] : negative_) {
    const auto& [label, dip] = found.example;
    const std::string stratum = describe_stratum(strata_.model, strata_.all[found.strata[0]].fields);
    reporter.warn(place,
                  Problem("negative-yield", fmt::format("the yield {} dips below 0", label),
                          fmt::format("it is {:.6g} at age {}, for the stratum {}; a fitted curve may need holding at "
                                      "0, and a table may have a code for no value",
                                      dip.y, dip.x, stratum))
                      .with("stratum", stratum)
                      .with("label", label)
                      .with("age", dip.x)
                      .with("value", dip.y),
                  found.strata);
  }
  for (const auto& [place, found] : steps_) {
    const CoarseStep& step = found.example;
    Wording hint = "write by=\"1\", or give the step as a curve";
    if (const auto edit = map.set_attribute(place, "by", "1"))
      hint = with_fix(hint, {"Sample it every year", {}, {*edit}});
    reporter.warn(place,
                  Problem("coarse-step",
                          fmt::format("this expression has a step but is sampled every {} years, so at age {} it gives "
                                      "{:.6g} instead of {:.6g}",
                                      step.sampling->by, step.age, step.sampled, step.meant),
                          hint)
                      .with("age", step.age)
                      .with("value", step.sampled),
                  found.strata);
  }
  for (const AttributeRule& rule : strata_.model.attributes) {
    if (rule.doubles == nullptr) continue;
    const std::string name = name_of(rule);
    reporter.warn(
        rule.place,
        Problem("doubled-attribute",
                fmt::format("the {}{}{} is the same as an earlier one and adds to it, so it counts twice",
                            rule.is_group ? "group of attributes" : "attribute", name.empty() ? "" : " ", name),
                "delete one, or give it the label or the curve that was meant; if twice is meant, write factor=\"2\"")
            .see(map.locate(rule.doubles->place), "the earlier one")
            .with("label", name),
        doubling_[&rule]);
  }
}

}  // namespace pql
