#include "model/eval/catchment.h"

#include <utility>

namespace pql {

Catchment::Catchment(const std::deque<Stratum>& strata)
    : strata_(strata), sources_(strata.size()), components_(strata.size(), SIZE_MAX), visit_of_(strata.size()) {
  std::vector<std::vector<std::size_t>> targets(strata.size());
  for (std::size_t i = 0; i < strata.size(); ++i) {
    const auto link = [&](std::optional<std::size_t> next) {
      if (!next) return;
      targets[i].push_back(*next);
      sources_[*next].push_back(i);
    };
    for (const StratumTreatment& treatment : strata[i].treatments) link(treatment.next_stratum);
    if (const std::optional<StratumSuccession>& succession = strata[i].succession) link(succession->next_stratum);
  }
  find_components(targets);
}

// Kosaraju's algorithm: in the reverse of the order in which a search leaves them, each takes all its free sources.
void Catchment::find_components(const std::vector<std::vector<std::size_t>>& targets) {
  std::vector<std::size_t> left;
  std::vector<std::size_t> path;
  std::vector<std::size_t> followed(strata_.size(), SIZE_MAX);
  const auto enter = [&](std::size_t stratum) {
    if (followed[stratum] != SIZE_MAX) return;
    followed[stratum] = 0;
    path.push_back(stratum);
  };
  for (std::size_t root = 0; root < strata_.size(); ++root) {
    for (enter(root); !path.empty();) {
      const std::size_t last = path.back();
      if (followed[last] < targets[last].size()) {
        enter(targets[last][followed[last]++]);
      } else {
        left.push_back(last);
        path.pop_back();
      }
    }
  }
  for (; !left.empty(); left.pop_back()) {
    for (path = {left.back()}; !path.empty();) {
      const std::size_t stratum = path.back();
      path.pop_back();
      if (components_[stratum] != SIZE_MAX) continue;
      components_[stratum] = left.back();
      path.insert(path.end(), sources_[stratum].begin(), sources_[stratum].end());
    }
  }
}

double Catchment::area_of(std::span<const std::size_t> strata) {
  std::vector<std::size_t> waiting;
  for (const std::size_t stratum : strata) waiting.push_back(components_[stratum]);
  std::ranges::sort(waiting);
  waiting.erase(std::unique(waiting.begin(), waiting.end()), waiting.end());
  const auto [entry, is_new] = known_.try_emplace(waiting, 0);
  if (!is_new) return entry->second;
  std::vector<std::size_t> found;
  while (!waiting.empty()) {
    const std::size_t stratum = waiting.back();
    waiting.pop_back();
    if (std::exchange(visit_of_[stratum], known_.size()) == known_.size()) continue;
    if (strata_[stratum].area != 0) found.push_back(stratum);
    waiting.insert(waiting.end(), sources_[stratum].begin(), sources_[stratum].end());
  }
  // In one order, so that equal sets have equal areas to the last digit.
  std::ranges::sort(found);
  for (const std::size_t stratum : found) entry->second += strata_[stratum].area;
  return entry->second;
}

}  // namespace pql
