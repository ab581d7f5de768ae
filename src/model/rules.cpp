#include <fmt/format.h>

#include "compile/name_errors.h"
#include "core/text.h"
#include "core/value_text.h"
#include "model/curve_table.h"
#include "model/loader.h"
#include "model/value_checks.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

template <class T>
T& present(std::optional<T>& part) {
  return part ? *part : part.emplace();
}

}  // namespace

void Loader::read_select(const XmlElement& element) {
  Select select{compiler_.expression(element, "statement", {Type::boolean()})};
  repeats_.for_each_child(element, [&](const XmlElement& child) {
    if (child.name == "features") read_attributes(child, present(select.features));
    if (child.name == "products") read_attributes(child, present(select.products));
    if (child.name == "retention") present(select.retentions).push_back(read_retention(child));
    if (child.name == "succession") present(select.successions).push_back(read_succession(child));
    if (child.name != "track") return;
    std::vector<Treatment>& treatments = present(select.treatments);
    repeats_.for_each_child(child, [&](const XmlElement& treatment) {
      if (treatment.name == "treatment") treatments.push_back(read_treatment(treatment));
    });
  });
  model_.selects.push_back(std::move(select));
}

Retention Loader::read_retention(const XmlElement& element) {
  Retention retention{compiler_.expression(element, "factor", {Type::number()})};
  check_if_constant(retention.factor, retention_share, problems_);
  repeats_.for_each_child(element, [&](const XmlElement& child) {
    if (child.name == "assign") read_assignment(child, retention.assignments);
    if (child.name == "features") read_attributes(child, retention.features);
  });
  return retention;
}

Succession Loader::read_succession(const XmlElement& element) {
  Succession succession{element.place};
  for (const std::string_view attribute : {"breakup", "renew", "initialagelimit"}) {
    succession.others.push_back(compiler_.expression(element, attribute, {Type::number()}));
  }
  read_assignments(element, succession.assignments);
  return succession;
}

Treatment Loader::read_treatment(const XmlElement& element) {
  Treatment treatment{compiler_.name(element, "label"), compiler_.expression(element, "minage", {Type::number()}),
                      compiler_.expression(element, "maxage", {Type::number()}), compiler_.name(element, "adjust")};
  check_if_constant(treatment.adjust, is_relative, problems_);
  for (const std::string_view attribute : {"offset", "retain"})
    treatment.others.push_back(compiler_.expression(element, attribute, {Type::number()}));
  // The types of these are not documented, and a curve's bare id is taken as that.
  for (const std::string_view attribute : {"renewalcurve", "operability", "eligibility", "manualexpr"}) {
    if (!model_.curves.contains(element.value_or(attribute, "")))
      treatment.others.push_back(compiler_.expression(element, attribute));
  }
  repeats_.for_each_child(element, [&](const XmlElement& child) {
    if (child.name == "produce") read_assignments(child, treatment.produce);
    if (child.name == "transition") read_assignments(child, treatment.transition);
    if (child.name != "package") return;
    treatment.others.insert(treatment.others.end(),
                            {compiler_.name(child, "label"), compiler_.expression(child, "sequence"),
                             compiler_.expression(child, "manualexpr")});
  });
  return treatment;
}

void Loader::read_assignments(const XmlElement& parent, std::vector<Assignment>& assignments) {
  repeats_.for_each_child(parent, [&](const XmlElement& child) {
    if (child.name == "assign") read_assignment(child, assignments);
  });
}

void Loader::read_assignment(const XmlElement& element, std::vector<Assignment>& assignments) {
  const std::optional<std::string> name = compiler_.constant_name(element, "field");
  const Scope& scope = compiler_.scope();
  Assignment assignment{name ? scope.find(*name) : std::nullopt};
  const ModelField* field = assignment.field ? &model_.fields[*assignment.field] : nullptr;
  if (name && (scope.options().constants.contains(*name) || (field != nullptr && field->is_constant))) {
    problems_.error(element.place_of("field"), ErrorKind::name,
                    fmt::format("{} is a constant, and cannot be assigned to", *name),
                    "define it with a column, or with neither column nor constant");
  } else if (name && field == nullptr && !scope.is_open) {
    problems_.error(element.place_of("field"), ErrorKind::name, "there is no field named " + *name,
                    suggest_names(*name, scope.column_names(), "fields"));
  }
  const std::vector<Type> types = field != nullptr ? field->types : std::vector<Type>();
  const std::string word(trimmed(element.value_or("value", "")));
  const bool is_unknown_name =
      is_plain_name(word) && !scope.find(word) && !scope.options().constants.contains(word) && !scope.is_open;
  if (word.empty() || (is_unknown_name && (types.empty() || contains(types, Type::string())))) {
    assignment.value = {.place = element.place_of("value"), .is_plain = true, .text = word};
    if (!word.empty()) {
      problems_.warn(assignment.value.place, fmt::format("{} is no field or constant, so it is taken as text", word),
                     unknown_name(word, scope).hint);
    } else if (!types.empty() && !contains(types, Type::string())) {
      problems_.error(assignment.value.place, ErrorKind::type,
                      fmt::format("{} is needed here, but the value is empty", with_article(types.front())));
    }
  } else {
    assignment.value = compiler_.expression(element, "value", types);
  }
  assignments.push_back(std::move(assignment));
}

void Loader::read_attributes(const XmlElement& parent, Attributes& attributes) {
  repeats_.for_each_child(parent, [&](const XmlElement& child) {
    if (child.name == "attribute" || child.name == "attributes") attributes.push_back(read_attribute(child));
  });
}

Rule Loader::read_reference(const XmlElement& element, std::string_view attribute, ModelReference::Kind kind) {
  Rule rule = compiler_.name(element, attribute);
  if (const std::optional<Datum> id = constant_of(rule))
    compiler_.references.push_back({{kind, text_of(*id), {}}, {.place = rule.place}});
  return rule;
}

const AttributeRule* Loader::read_attribute(const XmlElement& element) {
  using enum ModelReference::Kind;
  AttributeRule& rule = model_.attributes.emplace_back();
  rule.is_group = element.name == "attributes";
  rule.label = compiler_.name(element, "label");
  rule.reference = read_reference(element, "idref", rule.is_group ? group_id : attribute_id);
  rule.factor = compiler_.expression(element, "factor", {Type::number()});
  rule.future = compiler_.expression(element, "future");
  if (rule.label.is_plain && rule.label.text.find_first_of("-+") != std::string::npos) {
    problems_.error(
        rule.label.place, ErrorKind::syntax,
        fmt::format("the label {} holds - or +, which Patchworks takes for arithmetic", brief_literal(rule.label.text)),
        "write _ or . in its place");
  }
  if (element.find("curveid") != nullptr)
    rule.curves.push_back({.reference = read_reference(element, "curveid", curve_id)});
  if (rule.is_group) {
    read_attributes(element, rule.members);
  } else {
    repeats_.for_each_child(element, [&](const XmlElement& child) {
      if (child.name == "curve") rule.curves.push_back(read_curve(child));
      if (child.name == "expression") rule.expressions.push_back(read_sampling(child));
    });
  }
  if (element.find("id") != nullptr) {
    const std::optional<std::string> id = compiler_.constant_name(element, "id");
    model_.may_have_more_ids |= !id;
    if (id) (rule.is_group ? model_.group_ids : model_.attribute_ids).try_emplace(*id, &rule);
  } else if (!rule.is_group && element.find("label") == nullptr && element.find("idref") == nullptr &&
             !problems_.has_error_in_tag(element)) {
    problems_.error(element.place, ErrorKind::syntax, "<attribute> needs a label or an idref");
  }
  return &rule;
}

AttributeRule::Sampling Loader::read_sampling(const XmlElement& element) {
  const std::size_t known_references = compiler_.references.size();
  AttributeRule::Sampling sampling{compiler_.expression(element, "statement", {Type::curve(), Type::number()})};
  sampling.from = number_in(element, "from", sampling.from, problems_);
  sampling.to = number_in(element, "to", sampling.to, problems_);
  sampling.by = number_in(element, "by", sampling.by, problems_);
  sampling.ignores_missing = element.is_true("ignoreMissingAttributes");
  constexpr double most_samples = 100'000;
  if (!(sampling.by > 0 && (sampling.to - sampling.from) / sampling.by <= most_samples)) {
    problems_.error(element.place_of("by"), ErrorKind::limit,
                    fmt::format("by must be above 0, and give at most {} points", most_samples));
    sampling.statement.is_unusable = true;
  }
  auto& references = compiler_.references;
  const auto may_be_missing = [&](const auto& reference) {
    return sampling.ignores_missing && reference.kind == ModelReference::Kind::label;
  };
  references.erase(std::remove_if(references.begin() + static_cast<std::ptrdiff_t>(known_references), references.end(),
                                  may_be_missing),
                   references.end());
  return sampling;
}

}  // namespace pql
