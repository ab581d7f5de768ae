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

const FieldValues& example_of(const Change& change, ModelRun& run) {
  return run.strata().all[change.example.value_or(Pairing::Pair())[change.side]].fields;
}

/// The fields that have one value in all of a change's strata.
std::vector<std::size_t> common_fields(const Change& change, ModelRun& run) {
  std::vector<std::size_t> common;
  const std::deque<Stratum>& strata = run.strata().all;
  for (std::size_t field = 0; field < run.model().fields.size() && !change.strata().empty(); ++field) {
    const std::string first = key_of(example_of(change, run), {&field, 1});
    const auto is_alike = [&](std::size_t stratum) { return key_of(strata[stratum].fields, {&field, 1}) == first; };
    if (!run.model().fields[field].is_constant && std::ranges::all_of(change.strata(), is_alike))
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
std::string own_values(const Change& change, ModelRun& run) {
  constexpr std::size_t most_named = 6;
  const std::vector<ModelField>& fields = run.model().fields;
  const auto field =
      static_cast<std::size_t>(std::ranges::find(fields, change.subject.name, &ModelField::name) - fields.begin());
  std::set<std::string> all;
  for (const std::size_t stratum : change.strata()) all.insert(field_literal(run.strata().all[stratum].fields[field]));
  std::vector<std::string> values(
      all.begin(), std::next(all.begin(), static_cast<std::ptrdiff_t>(std::min(all.size(), most_named))));
  if (all.size() > most_named) values.push_back(fmt::format("{} more", all.size() - most_named));
  return fmt::format("only the {} model has {}", change.subject.verb == Verb::added ? "new" : "old",
                     listed(values, "and"));
}

std::string detail_of(const Change& change, ModelRun& run) {
  if (change.subject.kind == "strata" && !change.subject.name.empty()) return own_values(change, run);
  if (!change.gap) return (change.details_differ ? "for example, " : "") + change.detail;
  return fmt::format("differs most at age {}, by {}: now {}; before {}{}{}", rounded(change.gap->age),
                     rounded(change.gap->size()), rounded(change.gap->after), rounded(change.gap->before),
                     change.labels.size() > 1 ? ", in " + change.labels[0] : "",
                     change.strata().size() > 1 ? ", for " + run.runner().describe(example_of(change, run)) : "");
}

std::string where_text(const Change& change, ModelRun& run) {
  if (change.strata().empty()) return change.fragments > 0 ? "in " + counted(change.fragments, "fragment") : "";
  std::vector<std::string> values;
  for (const std::size_t field : common_fields(change, run)) {
    const Datum value = example_of(change, run)[field];
    const bool is_unset_state = !run.model().fields[field].column.is_given() && value.string().empty();
    if (!is_unset_state) values.push_back(run.model().fields[field].name + " = " + field_literal(value));
  }
  return fmt::format("in {}{}{}", strata_counted(change.strata().size()), values.empty() ? "" : " with ",
                     joined(values, ", "));
}

std::string share_text(const Change& change, const Changes& changes) {
  const double whole = total_area(changes.runs[change.side]->strata());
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
  const std::array labels{treatments_of(changes.runs[0]->strata()), treatments_of(changes.runs[1]->strata())};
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

}  // namespace

std::string changes_as_text(const std::vector<Change>& all, const Changes& changes) {
  std::size_t width = 0;
  for (const Change& change : all) width = std::max(width, rounded(change.area).size());
  std::string text = summary_of(all, changes);
  for (const Change& change : all) {
    ModelRun& run = *changes.runs[change.side];
    text += fmt::format("\n{:>{}} {:>4}  {}\n", rounded(change.area), width, share_text(change, changes),
                        printable(title_of(change)));
    for (const std::string& line : {where_text(change, run), detail_of(change, run)}) {
      if (!line.empty()) text += fmt::format("{:{}}{}\n", "", width + 9, printable(line));
    }
  }
  return text;
}

std::string changes_as_json(const std::vector<Change>& all, const Changes& changes) {
  std::string lines;
  for (const Change& change : all) {
    ModelRun& run = *changes.runs[change.side];
    std::vector<JsonMember> fields;
    for (const std::size_t field : common_fields(change, run))
      fields.emplace_back(run.model().fields[field].name, json_string(text_of(example_of(change, run)[field])));
    const std::optional<CurveGap>& gap = change.gap;
    const std::string difference = gap ? json_object({{"greatest", cell_number(gap->size())},
                                                      {"age", cell_number(gap->age)},
                                                      {"old", cell_number(gap->before)},
                                                      {"new", cell_number(gap->after)}})
                                       : "null";
    lines += json_object({{"change", json_string(word_for(change.subject.verb))},
                          {"kind", json_string(change.subject.kind)},
                          {"name", json_string_or_null(change.subject.name)},
                          {"aspect", json_string_or_null(change.subject.aspect)},
                          {"treatment", json_string_or_null(change.subject.treatment)},
                          {"labels", json_array(change.labels, json_string)},
                          {"area", cell_number(change.area)},
                          {"initial_area", cell_number(change.initial_area)},
                          {"strata", std::to_string(change.strata().size())},
                          {"fragments", std::to_string(change.fragments)},
                          {"fields", json_object(fields)},
                          {"difference", difference},
                          {"detail", json_string_or_null(detail_of(change, run))}});
    lines += '\n';
  }
  return lines;
}

}  // namespace pql
