#include "model/eval/ageing.h"

#include <cmath>
#include <queue>
#include <tuple>

namespace pql {
namespace {

struct Entry {
  bool operator>(const Entry& other) const {
    return std::tie(year, age, stratum) > std::tie(other.year, other.age, other.stratum);
  }

  double year;
  std::int32_t age;
  std::size_t stratum;
};

double breakup_of(const Stratum& stratum) {
  return stratum.succession ? stratum.succession->breakup.value_or(INFINITY) : INFINITY;
}

/// Most models put their breakups far beyond any stand, which takes no search to see.
bool may_reach_any(double horizon, const std::deque<Stratum>& strata) {
  double oldest = 0;
  double earliest_breakup = INFINITY;
  for (const Stratum& stratum : strata) {
    earliest_breakup = std::min(earliest_breakup, breakup_of(stratum));
    if (!stratum.initial_ages.empty()) oldest = std::max<double>(oldest, stratum.initial_ages.back());
    for (const StratumTreatment& treatment : stratum.treatments) {
      const double offset = treatment.offset.value_or(0);
      oldest = std::max(oldest, treatment.is_relative && offset > 0 ? age_bound : offset);
    }
  }
  return oldest + horizon >= earliest_breakup;
}

class Search {
 public:
  Search(double horizon, const std::deque<Stratum>& strata)
      : horizon_(horizon), strata_(strata), birth_years_(strata.size()), reached_(strata.size()) {}

  std::vector<bool> run() {
    for (std::size_t i = 0; i < strata_.size(); ++i) {
      for (const std::int32_t age : strata_[i].initial_ages) enter(i, age, 0);
    }
    while (!waiting_.empty()) {
      const Entry entry = waiting_.top();
      waiting_.pop();
      grow(entry);
    }
    return reached_;
  }

 private:
  void enter(std::optional<std::size_t> stratum, double age, double year) {
    if (!stratum || year > horizon_) return;
    const Entry entry{year, bounded_age(age), *stratum};
    const double birth_year = year - entry.age;
    std::map<std::int32_t, double>& known = birth_years_[entry.stratum];
    auto older = known.upper_bound(entry.age);
    if (older != known.begin() && std::prev(older)->second <= birth_year) return;
    while (older != known.end() && older->second >= birth_year) older = known.erase(older);
    known[entry.age] = birth_year;
    waiting_.push(entry);
  }

  void grow(const Entry& entry) {
    const Stratum& stratum = strata_[entry.stratum];
    const double breakup = breakup_of(stratum);
    const auto year_at = [&](double age) { return entry.year + std::max(age - entry.age, 0.0); };
    if (stratum.succession && year_at(breakup) <= horizon_) {
      reached_[entry.stratum] = true;
      enter(stratum.succession->next_stratum, stratum.succession->renew.value_or(0), year_at(breakup));
    }
    for (const StratumTreatment& treatment : stratum.treatments) {
      if (!treatment.ages) continue;
      const AgeRanges& ages = *treatment.ages;
      const auto range = std::ranges::find_if(ages, [&](const auto& each) { return each.second >= entry.age; });
      if (range == ages.end()) continue;
      const double age = std::max<double>(range->first, entry.age);
      if (age < breakup)
        enter(treatment.next_stratum, treatment.offset.value_or(0) + (treatment.is_relative ? age : 0), year_at(age));
    }
  }

  double horizon_;
  const std::deque<Stratum>& strata_;
  /// For each stratum, by the age at which a stand entered it. The years fall as the ages rise.
  std::vector<std::map<std::int32_t, double>> birth_years_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting_;
  std::vector<bool> reached_;
};

}  // namespace

std::vector<bool> breakups_within(double horizon, const std::deque<Stratum>& strata) {
  return may_reach_any(horizon, strata) ? Search(horizon, strata).run() : std::vector<bool>(strata.size());
}

}  // namespace pql
