#include <fmt/format.h>

#include "compile/name_errors.h"
#include "core/text.h"
#include "core/value_text.h"
#include "model/checks/value_checks.h"
#include "model/load/loader.h"
#include "syntax/lexer.h"

namespace pql {
namespace {

template <class T>
T& present(std::optional<T>& part) {
  return part ? *part : part.emplace();
}

void advise_on_treatment(const XmlElement& element, const Treatment& treatment, Problems& problems) {
  const std::string label = element.value_or("label", "");
  if (has_contrary_ages(treatment))
    problems.advise(
        treatment.label.place,
        Problem("impossible-treatment", no_age_message(label, "its minage is above its maxage")).with("label", label));
  const std::optional<Datum> adjust = constant_of(treatment.adjust);
  const bool may_keep_age =
      element.specifies("offset") || (adjust ? !same_word(text_of(*adjust), "A") : treatment.adjust.is_given());
  if (is_ever_other_than(0, treatment.retain) && !may_keep_age) {
    problems.advise(
        treatment.retain.place,
        Problem("retain-resets-age",
                fmt::format("the treatment {} has a retain, as a thinning does, but sets the stand's age to 0", label),
                "add adjust=\"R\" to keep the age, or offset=\"0\" if that is meant")
            .with("label", label));
  }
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
  if (!retention.features.empty()) retention.number = ++retentions_with_features_;
  if (retention.assignments.size() > 1) {
    problems_.advise(
        retention.assignments[1].value.place,
        Problem("schema-allows-one", "pql applies every assign of a retention, but the vendor's schema allows only one",
                "assign one field, and let the selects tell the rest from it"));
  }
  return retention;
}

Succession Loader::read_succession(const XmlElement& element) {
  const auto age = [&](std::string_view attribute) {
    return compiler_.expression(element, attribute, {Type::number()});
  };
  Succession succession{element.place, age("breakup"), age("renew"), age("initialagelimit")};
  model_.has_initial_age_limits |= succession.initial_age_limit.is_given();
  if (!succession.breakup.is_given() && !problems_.has_error_in_tag(element)) {
    problems_.advise(element.place,
                     Problem("no-breakup", "this succession has no breakup, which the vendor's schema then takes as 0",
                             "add the age at which the stand breaks up, such as breakup=\"300\""));
  }
  read_assignments(element, succession.assignments);
  return succession;
}

Treatment Loader::read_treatment(const XmlElement& element) {
  const auto typed = [&](std::string_view attribute, Type type) {
    return compiler_.expression(element, attribute, {type});
  };
  Treatment treatment{.label = compiler_.name(element, "label"),
                      .min_age = typed("minage", Type::number()),
                      .max_age = typed("maxage", Type::number()),
                      .operability = typed("operability", Type::boolean()),
                      .adjust = compiler_.name(element, "adjust"),
                      .offset = typed("offset", Type::number()),
                      .retain = typed("retain", Type::number()),
                      .manual = compiler_.expression(element, "manualexpr"),
                      .eligibility = typed("eligibility", Type::boolean())};
  check_if_constant(treatment.adjust, is_relative, problems_);
  if (!treatment.manual.is_given() && element.find("manual") != nullptr)
    treatment.manual = plain_rule(element, "manual");
  // A curve's bare id is taken as that curve.
  treatment.renewal_curve = model_.curves.contains(element.value_or("renewalcurve", ""))
                                ? plain_rule(element, "renewalcurve")
                                : typed("renewalcurve", Type::curve());
  model_.needs_values_for_strata |= treatment.operability.program && asks_for_curves(*treatment.operability.program);
  advise_on_treatment(element, treatment, problems_);
  repeats_.for_each_child(element, [&](const XmlElement& child) {
    if (child.name == "produce") read_assignments(child, treatment.produce);
    if (child.name == "transition") read_assignments(child, treatment.transition);
    if (child.name != "package") return;
    Package& package =
        treatment.packages.emplace_back(Package{compiler_.name(child, "label"), compiler_.expression(child, "sequence"),
                                                compiler_.expression(child, "manualexpr")});
    const std::optional<Datum> label = constant_of(package.label);
    if (label && !text_of(*label).empty()) check_if_constant(package.sequence, treatments_in_sequence, problems_);
  });
  return treatment;
}

void Loader::read_assignments(const XmlElement& parent, std::vector<Assignment>& assignments) {
  repeats_.for_each_child(parent, [&](const XmlElement& child) {
    if (child.name == "assign") read_assignment(child, assignments);
  });
}

void Loader::read_assignment(const XmlElement& element, std::vector<Assignment>& assignments) {
  const Known<std::string> name = compiler_.constant_name(element, "field");
  const Scope& scope = compiler_.scope();
  Assignment assignment{name ? scope.find(*name) : std::nullopt};
  const ModelField* field = assignment.field ? &model_.fields[*assignment.field] : nullptr;
  if (name && (scope.options().constants.contains(*name) || (field != nullptr && field->is_constant))) {
    problems_.error(element.place_of("field"),
                    Problem("unknown-field", fmt::format("{} is a constant, and cannot be assigned to", *name),
                            "define it with a column, or with neither column nor constant")
                        .with("name", *name));
  } else if (name && field == nullptr && !scope.is_open) {
    problems_.error(element.place_of("field"),
                    Problem("unknown-field", "there is no field named " + *name,
                            problems_.value_hint(element.place_of("field"), *name, scope.column_names(), "fields"))
                        .with("name", *name));
  }
  std::vector<Type> types = field != nullptr ? field->types : std::vector<Type>();
  if (field != nullptr && field->is_yes_no) types.push_back(Type::boolean());
  const std::string word(trimmed(element.value_or("value", "")));
  const bool is_unknown_name =
      is_plain_name(word) && !scope.find(word) && !scope.options().constants.contains(word) && !scope.is_open;
  if (word.empty() || (is_unknown_name && (types.empty() || contains(types, Type::string())))) {
    assignment.value = {.place = element.place_of("value"), .is_plain = true, .text = word};
    if (!word.empty()) {
      problems_.warn(assignment.value.place,
                     Problem("bare-text", fmt::format("{} is no field or constant, so it is taken as text", word),
                             hint_of(unknown_name(word, scope)))
                         .with("value", word));
    } else if (!types.empty() && !contains(types, Type::string())) {
      problems_.error(assignment.value.place,
                      Problem("type-mismatch",
                              fmt::format("{} is needed here, but the value is empty", with_article(types.front()))));
    }
  } else {
    assignment.value = compiler_.expression(element, "value", types);
  }
  model_.assignments.push_back(assignment);
  assignments.push_back(std::move(assignment));
}

}  // namespace pql
