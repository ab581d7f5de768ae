// Where an attribute's curve comes from, in words.
#include <fmt/format.h>

#include "core/number_text.h"
#include "model/eval/attributes.h"

namespace pql {

std::string AttributeGatherer::times(const Rule& factor) const {
  if (!factor.is_given()) return "";
  const Known<double> value = runner_.optionally([&] { return runner_.number(factor, *fields_, 1); });
  const std::string_view source = factor.program ? trimmed(factor.program->source) : "";
  if (value && parse_number(source)) return *value == 1 ? "" : fmt::format(" times {}", source);
  return fmt::format(" times {} ({})", value ? fmt::format("{:.6g}", *value) : "an unknown factor", source);
}

std::string AttributeGatherer::source_of(const AttributeRule& rule) const {
  const auto id_in = [&](const Rule& reference) {
    return runner_.optionally([&] { return runner_.text(reference, *fields_); }).value_or("that is not known");
  };
  std::vector<std::string> parts;
  if (rule.reference.is_given()) {
    const std::string inner =
        follow(rule, [&](const AttributeRule& shared) { return " (" + source_of(shared) + ")"; }).value_or("");
    parts.push_back("the attribute " + id_in(rule.reference) + inner);
  }
  for (const CurveRule& curve : rule.curves) {
    parts.push_back((curve.reference.is_given() ? "the curve " + id_in(curve.reference)
                                                : "a curve of " + counted(curve.points.size(), "point")) +
                    times(curve.factor));
  }
  for (const AttributeRule::Sampling& sampling : rule.expressions) {
    const Rule& statement = sampling.statement;
    parts.emplace_back(statement.program ? trimmed(statement.program->source) : "a faulty expression");
    if (std::ranges::count(found_.coarse_steps, &sampling, &CoarseStep::sampling) > 0)
      parts.back() += fmt::format(", sampled every {} years", sampling.by);
  }
  const std::string factor = times(rule.factor);
  return (parts.empty() ? "no curve" : joined(parts, " plus ")) + (factor.empty() ? "" : "," + factor);
}

}  // namespace pql
