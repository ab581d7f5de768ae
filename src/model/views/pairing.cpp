#include "model/views/pairing.h"

#include <fmt/format.h>

#include <cmath>
#include <unordered_set>

#include "model/csv_lines.h"

namespace pql {
namespace {

/// Twice the labels that both have, less those that only one has. An equal curve breaks a tie.
double likeness(const std::vector<LabelledCurve>& before, const std::vector<LabelledCurve>& after) {
  double score = -static_cast<double>(before.size() + after.size());
  for (const LabelledCurve& curve : after) {
    const auto found = std::ranges::find(before, curve.label, &LabelledCurve::label);
    if (found != before.end())
      score += 4 + (found->points == curve.points ? 0.5 / static_cast<double>(after.size()) : 0);
  }
  return score;
}

}  // namespace

std::string compared_text(Datum value) {
  if (value.tag() != Tag::number || value.number() == std::floor(value.number())) return plain_text(value);
  return fmt::format("{:.12g}", value.number());
}

Pairing::Shares shares_of(const Stand& before, const Stand& after) {
  Pairing::Shares shares;
  for (const std::size_t side : {0U, 1U}) {
    for (const Part part : (side == 0 ? before : after).parts) {
      const auto known = std::ranges::find(shares[side], part.stratum, &Part::stratum);
      if (known != shares[side].end()) known->share += part.share;
      if (known == shares[side].end()) shares[side].push_back(part);
    }
  }
  return shares;
}

Pairing::Pairing(ModelRun& before, ModelRun& after) : runs_{&before, &after} {
  const std::vector<ModelField>& old_fields = before.model().fields;
  const std::vector<ModelField>& new_fields = after.model().fields;
  for (std::size_t i = 0; i < new_fields.size(); ++i) {
    const auto found = std::ranges::find(old_fields, new_fields[i].name, &ModelField::name);
    if (found != old_fields.end()) fields.push_back({static_cast<std::size_t>(found - old_fields.begin()), i});
  }
  fields_differ = fields.size() != old_fields.size() || fields.size() != new_fields.size();
  for (const std::size_t side : {0U, 1U}) {
    for (const Stratum& stratum : runs_[side]->strata().all)
      keys_[side].push_back(key_of(side, stratum.fields) + (stratum.retention != nullptr ? "retained" : ""));
    is_shared_[side].resize(keys_[side].size());
  }
  pair_by_key();
  if (fields_differ) follow_fragments(false);
  if (!contains(is_shared_[0], false) || !contains(is_shared_[1], false)) return;
  waiting_.assign(pairs.begin(), pairs.end());
  follow_fragments(true);
}

std::string Pairing::key_of(std::size_t side, const FieldValues& values) const {
  std::string key;
  for (const Pair& positions : fields) key.append(compared_text(values[positions[side]])).push_back('\0');
  return key;
}

void Pairing::add(Pair pair, bool are_counterparts) {
  if (pairs.insert(pair).second) waiting_.push_back(pair);
  if (!are_counterparts) is_shared_[0][pair[0]] = is_shared_[1][pair[1]] = true;
}

void Pairing::add_if_fit(std::optional<std::size_t> before, std::optional<std::size_t> after, bool takes_counterparts) {
  if (!before || !after) return;
  if (takes_counterparts ? !is_shared(0, *before) && !is_shared(1, *after) : keys_[0][*before] == keys_[1][*after])
    add({*before, *after}, takes_counterparts);
}

void Pairing::pair_by_key() {
  std::unordered_map<std::string_view, std::array<std::vector<std::size_t>, 2>> by_key;
  for (const std::size_t side : {0U, 1U}) {
    for (std::size_t i = 0; i < keys_[side].size(); ++i) by_key[keys_[side][i]][side].push_back(i);
  }
  for (const auto& [key, alike] : by_key) {
    if (alike[0].size() == 1 && alike[1].size() == 1) {
      add({alike[0][0], alike[1][0]}, false);
    } else if (!fields_differ && !alike[0].empty() && !alike[1].empty()) {
      pair_twins(alike);
    }
  }
}

/// Retentions with features may give several strata the same fields. Those features tell which is which.
void Pairing::pair_twins(const std::array<std::vector<std::size_t>, 2>& twins) {
  std::vector<std::pair<double, Pair>> candidates;
  for (const std::size_t before : twins[0]) {
    const StratumCurves curves = runs_[0]->examine(before);
    for (const std::size_t after : twins[1])
      candidates.emplace_back(-likeness(curves.features, runs_[1]->examine(after).features), Pair{before, after});
  }
  std::ranges::sort(candidates);
  for (const auto& [score, pair] : candidates) {
    if (!is_shared(0, pair[0]) && !is_shared(1, pair[1])) add(pair, false);
  }
}

// What is left of a fragment after its retentions is its last part, so parts are taken from the end.
std::vector<Pairing::Pair> Pairing::same_parts(const Shares& shares) const {
  std::vector<Pair> same;
  std::vector<bool> is_taken(shares[0].size());
  for (std::size_t j = shares[1].size(); j-- > 0;) {
    for (std::size_t i = shares[0].size(); i-- > 0;) {
      const Pair strata{shares[0][i].stratum, shares[1][j].stratum};
      if (is_taken[i] || keys_[0][strata[0]] != keys_[1][strata[1]] || !(fields_differ || pairs.contains(strata)))
        continue;
      is_taken[i] = true;
      same.push_back({i, j});
      break;
    }
  }
  return same;
}

void Pairing::follow_fragments(bool takes_counterparts) {
  std::unordered_set<PartsKey, PartsKey::Hash> seen;
  for_each_fragment_of_both(*runs_[0], *runs_[1], [&](const Stand* before, const Stand* after) {
    if (before == nullptr || after == nullptr || !seen.insert({*before, *after}).second) return;
    const Shares shares = shares_of(*before, *after);
    const auto add_parts = [&](std::size_t i, std::size_t j) {
      add_if_fit(shares[0][i].stratum, shares[1][j].stratum, takes_counterparts);
    };
    const Pair last{shares[0].size() - 1, shares[1].size() - 1};
    if (takes_counterparts) {
      for (std::size_t back = 0; back <= std::min(last[0], last[1]); ++back) add_parts(last[0] - back, last[1] - back);
      return;
    }
    const std::vector<Pair> same = same_parts(shares);
    for (const auto& [i, j] : same) add_parts(i, j);
    // A part that only a field of one model sets apart was, or now is, in the rest of the fragment.
    for (const std::size_t side : {0U, 1U}) {
      for (std::size_t part = 0; part < last[side]; ++part) {
        if (std::ranges::none_of(same, [&](Pair each) { return each[side] == part; }))
          side == 0 ? add_parts(part, last[1]) : add_parts(last[0], part);
      }
    }
  });
  follow_treatments(takes_counterparts);
}

void Pairing::follow_treatments(bool takes_counterparts) {
  while (!waiting_.empty()) {
    const Stratum& before = runs_[0]->strata().all[waiting_.back()[0]];
    const Stratum& after = runs_[1]->strata().all[waiting_.back()[1]];
    waiting_.pop_back();
    for (std::size_t i = 0; i < after.treatments.size(); ++i) {
      // The second treatment with a label goes with the second.
      const std::string& label = after.treatments[i].label;
      auto earlier = std::ranges::count(std::span(after.treatments).first(i), label, &StratumTreatment::label);
      for (const StratumTreatment& treatment : before.treatments) {
        if (treatment.label == label && earlier-- == 0)
          add_if_fit(treatment.next_stratum, after.treatments[i].next_stratum, takes_counterparts);
      }
    }
    if (before.succession && after.succession)
      add_if_fit(before.succession->next_stratum, after.succession->next_stratum, takes_counterparts);
  }
}

}  // namespace pql
