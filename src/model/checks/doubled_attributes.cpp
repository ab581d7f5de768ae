// Finds attributes that were pasted twice: into one list, or into two selects with one statement.
#include <fmt/format.h>

#include "model/checks/slips.h"
#include "model/checks/value_checks.h"

namespace pql {
namespace {

/// Its source without the blanks between its parts, and the variables of the repeats around it.
std::string written_form(const Rule& rule) {
  if (!rule.is_given()) return "\n";
  if (!rule.program) return fmt::format("{}\n", fmt::ptr(&rule));
  std::string text = ":";
  bool is_quoted = false;
  for (const char c : rule.program->source) {
    is_quoted ^= c == '\'';
    if (is_quoted || !is_blank(c)) text += c;
  }
  for (const RepeatTurn* iteration = rule.program->scope->turn.get(); iteration != nullptr;
       iteration = iteration->outer.get()) {
    for (const auto& [name, value] : iteration->variables) text.append("\n").append(name).append("=").append(value);
  }
  return text + "\n";
}

/// For a name. Two factors are compared as they are written, since two shares may be equal by chance.
std::string spelling_of(const Rule& rule) {
  const std::optional<Datum> constant = constant_of(rule);
  return constant ? "=" + text_of(*constant) + "\n" : written_form(rule);
}

std::string spelling_of(const AttributeRule& rule) {
  std::string text =
      spelling_of(rule.label) + spelling_of(rule.reference) + written_form(rule.factor) + written_form(rule.future);
  for (const CurveRule& curve : rule.curves) {
    text += "curve" + spelling_of(curve.reference) + written_form(curve.factor);
    text.append(reinterpret_cast<const char*>(curve.points.data()), std::span(curve.points).size_bytes());
  }
  for (const AttributeRule::Sampling& sampling : rule.expressions)
    text +=
        fmt::format("expression{}{} {} {}", written_form(sampling.statement), sampling.from, sampling.to, sampling.by);
  for (const AttributeRule* member : rule.members) text += "(" + spelling_of(*member) + ")";
  return text;
}

void mark_doubles(CompiledModel& model, const Attributes& together) {
  if (together.size() < 2) return;
  // Most labels come once, and their curves need no look.
  std::unordered_map<std::string, Attributes> by_name;
  for (const AttributeRule* rule : together) {
    if (rule->label.is_given() || rule->reference.is_given() || !rule->members.empty())
      by_name[spelling_of(rule->label.is_given() ? rule->label : rule->reference)].push_back(rule);
  }
  for (const auto& [name, namesakes] : by_name) {
    std::map<std::string, const AttributeRule*> first;
    for (const AttributeRule* rule :
         namesakes.size() > 1 ? std::span(namesakes) : std::span<const AttributeRule* const>()) {
      const auto [entry, is_new] = first.try_emplace(spelling_of(*rule), rule);
      if (!is_new) model.attributes[rule->index].doubles = entry->second;
    }
  }
}

}  // namespace

void find_doubled_attributes(CompiledModel& model) {
  for (const auto part : {&Select::features, &Select::products}) {
    std::unordered_map<std::string, Attributes> by_statement;
    for (const Select& select : model.selects) {
      const std::optional<Attributes>& attributes = select.*part;
      if (attributes && model.takes_first_match) mark_doubles(model, *attributes);
      if (attributes && !model.takes_first_match)
        std::ranges::copy(*attributes, std::back_inserter(by_statement[written_form(select.statement)]));
    }
    for (const auto& entry : by_statement) mark_doubles(model, entry.second);
  }
  for (const Select& select : model.selects) {
    if (!select.retentions) continue;
    for (const Retention& retention : *select.retentions) mark_doubles(model, retention.features);
  }
  for (const AttributeRule& group : model.attributes) mark_doubles(model, group.members);
}

}  // namespace pql
