// The changes, for a reviewer and as JSON.
#include <fmt/format.h>

#include "core/json.h"
#include "core/number_text.h"
#include "core/unicode.h"
#include "core/value_text.h"
#include "model/views/changes.h"
#include "model/views/words.h"

namespace pql {
namespace {

std::string_view word_for(Verb verb) {
  return verb == Verb::added ? "added" : verb == Verb::removed ? "removed" : "changed";
}

std::string strata_counted(std::size_t count) { return fmt::format("{} {}", count, count == 1 ? "stratum" : "strata"); }

const FieldValues& example_of(const Change& change, const Strata& side) {
  return side.all[change.example.value_or(Pairing::Pair())[change.side]].fields;
}

/// The fields that have one value in all of a change's strata.
std::vector<std::size_t> common_fields(const Change& change, const Strata& side) {
  std::vector<std::size_t> common;
  const std::deque<Stratum>& strata = side.all;
  for (std::size_t field = 0; field < side.model.fields.size() && !change.strata().empty(); ++field) {
    const std::string first = key_of(example_of(change, side), {&field, 1});
    const auto is_alike = [&](std::size_t stratum) { return key_of(strata[stratum].fields, {&field, 1}) == first; };
    if (!side.model.fields[field].is_constant && std::ranges::all_of(change.strata(), is_alike))
      common.push_back(field);
  }
  return common;
}

std::string title_of(const Change& change) {
  const Subject& subject = change.subject;
  std::string title = fmt::format("{} {}", word_for(subject.verb), subject.kind);
  if (subject.kind == "strata" || subject.kind == "fragments") {
    if (!subject.aspect.empty()) title += fmt::format(": {}", subject.aspect);
    return subject.name.empty()
               ? title
               : fmt::format("{}, {} {}", title, subject.kind == "strata" ? "with other values of" : "which differ in",
                             subject.name);
  }
  // Most labels say their kind themselves.
  if (!change.labels.empty() && subject.name.starts_with(std::string(subject.kind) + "."))
    title = word_for(subject.verb);
  if (!subject.name.empty()) title += " " + subject.name;
  if (change.labels.size() > 1) title += fmt::format(" ({} labels)", change.labels.size());
  if (!subject.treatment.empty()) title += " of " + subject.treatment;
  return subject.aspect.empty() ? title : fmt::format("{}: {}", title, subject.aspect);
}

/// For strata that were folded by a field: the values of it that only their model has.
std::string own_values(const Change& change, const Strata& side) {
  constexpr std::size_t most_named = 6;
  const std::vector<ModelField>& fields = side.model.fields;
  const auto field =
      static_cast<std::size_t>(std::ranges::find(fields, change.subject.name, &ModelField::name) - fields.begin());
  std::set<std::string> all;
  for (const std::size_t stratum : change.strata()) all.insert(field_literal(side.all[stratum].fields[field]));
  std::vector<std::string> values(
      all.begin(), std::next(all.begin(), static_cast<std::ptrdiff_t>(std::min(all.size(), most_named))));
  if (all.size() > most_named) values.push_back(fmt::format("{} more", all.size() - most_named));
  return fmt::format("only the {} model has {}", change.subject.verb == Verb::added ? "new" : "old",
                     listed(values, "and"));
}

std::string detail_of(const Change& change, const Strata& side) {
  if (change.subject.kind == "strata" && !change.subject.name.empty()) return own_values(change, side);
  if (!change.gap) return (change.details_differ ? "for example, " : "") + change.detail;
  return fmt::format(
      "differs most at age {}, by {}: now {}; before {}{}{}", rounded(change.gap->age), rounded(change.gap->size()),
      rounded(change.gap->after), rounded(change.gap->before),
      change.labels.size() > 1 ? ", in " + change.labels[0] : "",
      change.strata().size() > 1 ? ", for " + describe_stratum(side.model, example_of(change, side)) : "");
}

std::string where_text(const Change& change, const Strata& side) {
  if (change.strata().empty()) return change.fragments > 0 ? "in " + counted(change.fragments, "fragment") : "";
  std::vector<std::string> values;
  for (const std::size_t field : common_fields(change, side)) {
    const Datum value = example_of(change, side)[field];
    const bool is_unset_state = !side.model.fields[field].column.is_given() && value.string().empty();
    if (!is_unset_state) values.push_back(side.model.fields[field].name + " = " + field_literal(value));
  }
  return fmt::format("in {}{}{}", strata_counted(change.strata().size()), values.empty() ? "" : " with ",
                     joined(values, ", "));
}

std::string share_text(const Change& change, const Changes& changes) {
  const double whole = changes.total_areas[change.side];
  return whole > 0 ? fmt::format("{:.0f}%", 100 * change.area / whole) : "";
}

std::set<std::string_view> treatments_of(const Strata& strata) {
  std::set<std::string_view> labels;
  for (const Stratum& stratum : strata.all) {
    for (const StratumTreatment& treatment : stratum.treatments) labels.insert(treatment.label);
  }
  return labels;
}

/// What a reviewer asks first.
std::string summary_of(const std::vector<Change>& all, const Changes& changes) {
  constexpr std::size_t most_named = 8;
  constexpr std::string_view headings[] = {"New treatments", "Removed treatments", "Treatments added to some strata",
                                           "Treatments taken from some strata", "Changed treatments"};
  const std::array labels{treatments_of(*changes.sides[0]), treatments_of(*changes.sides[1])};
  const auto heading_of = [&](const Subject& subject) {
    const std::size_t lacking_side = subject.verb == Verb::added ? 0 : 1;
    return subject.verb == Verb::changed
               ? headings[4]
               : headings[lacking_side + (labels[lacking_side].contains(subject.name) ? 2 : 0)];
  };
  std::string text;
  for (const std::string_view heading : headings) {
    std::set<std::string_view> seen;
    for (const Change& change : all) {
      const Subject& subject = change.subject;
      if (subject.kind != "treatment" || heading_of(subject) != heading || !seen.insert(subject.name).second) continue;
      if (seen.size() == 1) text += fmt::format("{}:\n", heading);
      if (seen.size() > most_named) continue;
      text += fmt::format("  {}, on an area of {} ({})\n", printable(subject.name), rounded(change.area),
                          share_text(change, changes));
    }
    if (seen.size() > most_named) text += fmt::format("  and {} more\n", seen.size() - most_named);
  }
  return fmt::format(
      "{}{}{}, each with the area that is in its strata or can reach them, and its share of the whole:\n", text,
      text.empty() ? "" : "\n", counted(all.size(), "change"));
}

std::string changes_as_text(const std::vector<Change>& all, const Changes& changes) {
  std::size_t width = 0;
  for (const Change& change : all) width = std::max(width, rounded(change.area).size());
  std::string text = summary_of(all, changes);
  for (const Change& change : all) {
    const Strata& side = *changes.sides[change.side];
    text += fmt::format("\n{:>{}} {:>4}  {}\n", rounded(change.area), width, share_text(change, changes),
                        printable(title_of(change)));
    for (const std::string& line : {where_text(change, side), detail_of(change, side)}) {
      if (!line.empty()) text += fmt::format("{:{}}{}\n", "", width + 9, printable(line));
    }
  }
  return text;
}

ModelChange as_data(const Change& change, const Strata& side) {
  const Subject& subject = change.subject;
  ModelChange data{.change = std::string(word_for(subject.verb)),
                   .kind = std::string(subject.kind),
                   .name = subject.name,
                   .aspect = std::string(subject.aspect),
                   .treatment = subject.treatment,
                   .labels = change.labels,
                   .area = change.area,
                   .initial_area = change.initial_area,
                   .strata = change.strata().size(),
                   .fragments = change.fragments,
                   .detail = detail_of(change, side)};
  for (const std::size_t field : common_fields(change, side))
    data.fields.emplace_back(side.model.fields[field].name, text_of(example_of(change, side)[field]));
  if (change.gap) data.difference = {change.gap->age, change.gap->before, change.gap->after};
  return data;
}

}  // namespace

ModelChanges describe_changes(const std::vector<Change>& all, const Changes& changes) {
  ModelChanges described{.text = all.empty() ? "" : changes_as_text(all, changes)};
  for (const Change& change : all) described.changes.push_back(as_data(change, *changes.sides[change.side]));
  return described;
}

std::string ModelChange::json() const {
  std::vector<JsonMember> values;
  for (const auto& [field, value] : fields) values.emplace_back(field, json_string(value));
  const std::string gap =
      difference ? json_object({{"greatest", cell_number(std::abs(difference->new_value - difference->old_value))},
                                {"age", cell_number(difference->age)},
                                {"old", cell_number(difference->old_value)},
                                {"new", cell_number(difference->new_value)}})
                 : "null";
  return json_object({{"change", json_string(change)},
                      {"kind", json_string(kind)},
                      {"name", json_string_or_null(name)},
                      {"aspect", json_string_or_null(aspect)},
                      {"treatment", json_string_or_null(treatment)},
                      {"labels", json_array(labels, json_string)},
                      {"area", cell_number(area)},
                      {"initial_area", cell_number(initial_area)},
                      {"strata", std::to_string(strata)},
                      {"fragments", std::to_string(fragments)},
                      {"fields", json_object(values)},
                      {"difference", gap},
                      {"detail", json_string_or_null(detail)}});
}

}  // namespace pql
