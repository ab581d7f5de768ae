#include "model/views/changes.h"

#include "model/views/words.h"

namespace pql {
namespace {

/// Finds the area from which treatments and successions lead into some strata, whatever the ages.
class Catchment {
 public:
  explicit Catchment(const Strata& strata) : strata_(strata.all), sources_(strata_.size()), visit_of_(strata_.size()) {
    for (std::size_t i = 0; i < strata_.size(); ++i) {
      for (const StratumTreatment& treatment : strata_[i].treatments) {
        if (treatment.next_stratum) sources_[*treatment.next_stratum].push_back(i);
      }
      const std::optional<StratumSuccession>& succession = strata_[i].succession;
      if (succession && succession->next_stratum) sources_[*succession->next_stratum].push_back(i);
    }
  }

  double area_of(std::vector<std::size_t> waiting) {
    ++visit_;
    std::vector<std::size_t> found;
    while (!waiting.empty()) {
      const std::size_t stratum = waiting.back();
      waiting.pop_back();
      if (std::exchange(visit_of_[stratum], visit_) == visit_) continue;
      found.push_back(stratum);
      waiting.insert(waiting.end(), sources_[stratum].begin(), sources_[stratum].end());
    }
    // In one order, so that equal sets have equal areas to the last digit.
    std::ranges::sort(found);
    double area = 0;
    for (const std::size_t stratum : found) area += strata_[stratum].area;
    return area;
  }

 private:
  const std::deque<Stratum>& strata_;
  std::vector<std::vector<std::size_t>> sources_;
  std::vector<std::size_t> visit_of_;
  std::size_t visit_ = 0;
};

bool is_label(const Subject& subject) { return subject.kind == "feature" || subject.kind == "product"; }

}  // namespace

double total_area(const Strata& strata) {
  double area = 0;
  for (const Stratum& stratum : strata.all) area += stratum.area;
  return area;
}

/// The example is where the curves differ most, or else the stratum with the most area.
void Changes::merge(Change& into, const Change& other) const {
  const auto weight = [&](const Change& change) {
    return std::pair(change.gap.value_or(CurveGap()).size(), run_of(change.subject).strata().all[change.example].area);
  };
  into.details_differ |= other.details_differ || (!into.strata.empty() && into.detail != other.detail);
  if (into.strata.empty() || weight(other) > weight(into)) {
    into.example = other.example;
    into.detail = other.detail;
    into.gap = other.gap;
    if (!other.labels.empty()) into.labels.insert(into.labels.begin(), other.labels[0]);
  } else if (!other.labels.empty()) {
    into.labels.push_back(other.labels[0]);
  }
  into.strata.insert(into.strata.end(), other.strata.begin(), other.strata.end());
}

void Changes::add(const Subject& subject, std::size_t stratum, std::string detail, std::optional<CurveGap> gap) {
  Change& change = change_of(subject);
  merge(change, {.subject = {.verb = subject.verb}, .example = stratum, .detail = std::move(detail), .gap = gap});
  change.strata.push_back(stratum);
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
      change.labels = {subject.name};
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
      for (const auto& member : group.members) merge(change, *alike[member.first]);
    }
  }
  return folded;
}

std::vector<Change> Changes::finish() {
  if (all_.empty()) return {};
  std::vector<Change> changes = with_labels_folded();
  Catchment old_catchment(before_.strata());
  Catchment new_catchment(after_.strata());
  for (Change& change : changes) {
    if (change.strata.empty()) continue;
    std::ranges::sort(change.strata);
    change.strata.erase(std::unique(change.strata.begin(), change.strata.end()), change.strata.end());
    change.area = (change.subject.verb == Verb::removed ? old_catchment : new_catchment).area_of(change.strata);
    for (const std::size_t stratum : change.strata)
      change.initial_area += run_of(change.subject).strata().all[stratum].area;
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
