#include "model/checks/value_checks.h"

#include <fmt/format.h>

#include <set>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "tree/context.h"

namespace pql {
namespace {

using Kind = ModelReference::Kind;

/// Every way in which a label can be filled in.
std::set<std::string> forms_of(std::string_view label) {
  return {filled_label(label, false, false), filled_label(label, false, true), filled_label(label, true, false),
          filled_label(label, true, true)};
}

/// Nothing when some labels are known only on a stratum.
std::optional<std::set<std::string>> all_labels(const CompiledModel& model) {
  std::set<std::string> labels;
  for (const AttributeRule& attribute : model.attributes) {
    const std::optional<Datum> label = constant_of(attribute.label);
    if (attribute.label.is_given() && !label) return {};
    if (label) labels.merge(forms_of(text_of(*label)));
  }
  return labels;
}

/// The fix changes the attribute's value, or the string in its expression.
Wording hint_for_id(const RuleCompiler::Reference& reference, const Problems& problems,
                    std::span<const std::string> ids) {
  if (!reference.rule.program) return problems.value_hint(reference.rule.place, reference.name, ids, "ids");
  const std::string& source = reference.rule.program->source;
  const std::string literal = string_literal(reference.name);
  const std::size_t within = reference.span.in(source).find(literal);
  if (within == std::string_view::npos) return suggest_names(reference.name, ids, "ids");
  const std::size_t start = reference.span.begin + within;
  return name_hint(reference.name, ids, "ids", [&](const std::string& meant) {
    return replacement("Write the name as it is defined", source, Span::between(start, start + literal.size()),
                       string_literal(meant));
  });
}

}  // namespace

double retention_share(Datum factor) {
  if (factor.is_missing() || !(factor.number() >= 0 && factor.number() <= 1)) {
    fail("a retention factor must be from 0 to 1, but is " + literal_of(factor),
         factor.number() > 1 ? "write a share such as 0.07, not a percentage" : "");
  }
  return factor.number();
}

bool is_relative(Datum adjust) {
  const std::string text = text_of(adjust);
  if (!same_word(text, "A") && !same_word(text, "R")) fail("adjust must be A or R, but is " + brief_literal(adjust));
  return same_word(text, "R");
}

std::vector<std::string> treatments_in_sequence(Datum sequence) {
  const std::string text = text_of(sequence);
  std::vector<std::string> labels;
  for (const std::string_view step : split_at(text, '|')) {
    const std::size_t at = step.rfind('@');
    if (at == std::string_view::npos || !(parse_number(trimmed(step.substr(at + 1))) >= 0)) {
      fail(fmt::format("each step of a sequence is a treatment and a delay, but one is {}", brief_literal(step)),
           "write for example 'FCut@15|LCut@15'");
    }
    labels.emplace_back(trimmed(step.substr(0, at)));
  }
  return labels;
}

bool is_ever_other_than(double usual, const Rule& rule) {
  const std::optional<Datum> value = constant_of(rule);
  return rule.is_given() && !(value && parse_number(text_of(*value)) == usual);
}

bool has_contrary_ages(const Treatment& treatment) {
  const std::optional<Datum> least = constant_of(treatment.min_age);
  const std::optional<Datum> greatest = constant_of(treatment.max_age);
  return least && greatest && least->number() > greatest->number();
}

std::string no_age_message(std::string_view label, std::string_view reason) {
  return fmt::format("no age allows the treatment {}: {}", label, reason);
}

std::optional<Datum> constant_of(const Rule& rule) {
  if (rule.is_plain) return Datum(std::string_view(rule.text));
  if (rule.unknown || !rule.program || !rule.program->root->is_constant()) return {};
  return rule.program->root->value;
}

std::string filled_label(std::string_view label, bool is_product, bool is_managed) {
  std::string filled;
  fill_label(label, is_product, is_managed, filled);
  return filled;
}

void fill_label(std::string_view label, bool is_product, bool is_managed, std::string& filled) {
  filled.clear();
  for (std::size_t percent = label.find('%'); percent != std::string_view::npos; percent = label.find('%')) {
    const std::string_view code = label.substr(percent, 2);
    filled += label.substr(0, percent);
    filled += code == "%f"   ? (is_product ? "product" : "feature")
              : code == "%m" ? (is_managed ? "managed" : "unmanaged")
                             : code;
    label.remove_prefix(percent + code.size());
  }
  filled += label;
}

std::size_t count_ids(const CompiledModel& model, Kind kind) {
  return kind == Kind::curve_id ? model.curves.size()
                                : (kind == Kind::group_id ? model.group_ids : model.attribute_ids).size();
}

std::vector<std::string> ids_of(const CompiledModel& model, Kind kind) {
  if (kind == Kind::curve_id) return model.curve_order;
  std::vector<std::string> ids;
  for (const auto& entry : kind == Kind::group_id ? model.group_ids : model.attribute_ids) ids.push_back(entry.first);
  return ids;
}

Error unknown_id(Kind kind, std::string_view id, Wording hint) {
  const std::string_view what = kind == Kind::curve_id   ? "curve"
                                : kind == Kind::group_id ? "group of attributes"
                                                         : "attribute";
  return Problem(kind == Kind::curve_id ? "unknown-curve" : "unknown-reference",
                 fmt::format("there is no {} with the id {}", what, brief_literal(id)), std::move(hint))
      .with(kind == Kind::curve_id ? "curve" : "name", id);
}

void check_references(const CompiledModel& model, std::span<const RuleCompiler::Reference> references,
                      Problems& problems) {
  if (model.more_ids) return;
  const std::optional<std::set<std::string>> labels = !model.unread_rules ? all_labels(model) : std::nullopt;
  const auto exists = [&](const ModelReference& reference) {
    if (reference.kind == Kind::curve_id) return model.curves.contains(reference.name);
    if (reference.kind != Kind::label)
      return (reference.kind == Kind::group_id ? model.group_ids : model.attribute_ids).contains(reference.name);
    return !labels || std::ranges::any_of(forms_of(reference.name),
                                          [&](const std::string& form) { return labels->contains(form); });
  };
  for (const RuleCompiler::Reference& reference : references) {
    if (exists(reference) || problems.has_error_at(reference.rule.place)) continue;
    Error error = reference.kind == Kind::label
                      ? Problem("unknown-reference", "no attribute has the label " + brief_literal(reference.name))
                            .with("label", reference.name)
                      : unknown_id(reference.kind, reference.name,
                                   problems.may_search(count_ids(model, reference.kind))
                                       ? hint_for_id(reference, problems, ids_of(model, reference.kind))
                                       : "");
    if (reference.rule.program) {
      locate(error, reference.rule.program->source, reference.span);
      set_origin(error, reference.rule.program->origin);
    }
    problems.error(reference.rule.place, error);
  }
}

}  // namespace pql
