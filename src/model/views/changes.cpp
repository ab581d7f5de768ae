#include "model/views/changes.h"

#include "model/eval/catchment.h"
#include "model/views/words.h"

namespace pql {
namespace {

bool is_label(const Subject& subject) { return subject.kind == "feature" || subject.kind == "product"; }

}  // namespace

double total_area(const Strata& strata) {
  double area = 0;
  for (const Stratum& stratum : strata.all) area += stratum.area;
  return area;
}

/// The example is where the curves differ most, or else the stratum with the most area.
bool Changes::offer_example(Change& change, Pairing::Pair strata, const std::string& detail,
                            std::optional<CurveGap> gap) const {
  const auto weight = [&](Pairing::Pair pair, std::optional<CurveGap> found) {
    return std::pair(found.value_or(CurveGap()).size(), sides[change.side]->all[pair[change.side]].area);
  };
  change.details_differ |= change.example && change.detail != detail;
  if (change.example && weight(strata, gap) <= weight(*change.example, change.gap)) return false;
  change.example = strata;
  change.detail = detail;
  change.gap = gap;
  return true;
}

void Changes::add(const Subject& subject, Pairing::Pair strata, const std::string& detail,
                  std::optional<CurveGap> gap) {
  Change& change = change_of(subject);
  offer_example(change, strata, detail, gap);
  for (const std::size_t side : {0U, 1U}) change.strata_of[side].push_back(strata[side]);
}

void Changes::add_lone(const Subject& subject, std::size_t stratum, const std::string& detail) {
  Change& change = change_of(subject);
  offer_example(change, {stratum, stratum}, detail, {});
  change.strata_of[change.side].push_back(stratum);
  change.has_lone_strata = true;
}

void Changes::add_area(const Subject& subject, double area, std::uint64_t fragments,
                       const std::function<std::string()>& detail) {
  Change& change = change_of(subject);
  if (change.detail.empty()) change.detail = detail();
  change.initial_area = change.area += area;
  change.fragments += fragments;
}

std::vector<Change> Changes::with_labels_folded() {
  constexpr std::size_t least_folded = 3;
  std::vector<Change> folded;
  std::map<Subject, std::vector<Change*>> by_all_but_label;
  for (auto& [subject, change] : all_) {
    if (is_label(subject)) {
      by_all_but_label[{subject.kind, subject.verb, "", subject.aspect, subject.treatment}].push_back(&change);
    } else {
      folded.push_back(std::move(change));
    }
  }
  for (const auto& [subject, alike] : by_all_but_label) {
    std::vector<std::string_view> labels;
    for (const Change* change : alike) labels.push_back(change->subject.name);
    for (const LikeLabels& group : fold_labels(labels, least_folded)) {
      Change& change = folded.emplace_back(Change{subject});
      change.subject.name = group.pattern;
      for (const auto& member : group.members) {
        const Change& one = *alike[member.first];
        const bool is_best = offer_example(change, one.example.value_or(Pairing::Pair()), one.detail, one.gap);
        change.details_differ |= one.details_differ;
        change.labels.insert(is_best ? change.labels.begin() : change.labels.end(), one.subject.name);
        for (const std::size_t side : {0U, 1U})
          std::ranges::copy(one.strata_of[side], std::back_inserter(change.strata_of[side]));
      }
    }
  }
  return folded;
}

std::vector<Change> Changes::finish() {
  if (all_.empty()) return {};
  std::vector<Change> changes = with_labels_folded();
  std::array catchments{Catchment(sides[0]->all), Catchment(sides[1]->all)};
  for (Change& change : changes) {
    if (!change.example) continue;
    for (std::vector<std::size_t>& strata : change.strata_of) {
      std::ranges::sort(strata);
      strata.erase(std::unique(strata.begin(), strata.end()), strata.end());
    }
    change.area = catchments[change.side].area_of(change.strata());
    // The model with the finer strata knows better where it is.
    if (const std::size_t other = 1 - change.side; fields_differ && !change.has_lone_strata) {
      const double area = catchments[other].area_of(change.strata_of[other]);
      if (area < change.area * (1 - 1e-9)) std::tie(change.side, change.area) = std::pair(other, area);
    }
    for (const std::size_t stratum : change.strata()) change.initial_area += sides[change.side]->all[stratum].area;
  }
  // On one area, what a stand is and can undergo comes before its labels.
  constexpr std::string_view kinds[] = {"setting",    "field",  "fragments", "treatment",
                                        "succession", "strata", "feature"};
  std::ranges::stable_sort(changes, {}, [&](const Change& change) {
    return std::pair(-change.area, std::ranges::find(kinds, change.subject.kind) - std::begin(kinds));
  });
  return changes;
}

}  // namespace pql
