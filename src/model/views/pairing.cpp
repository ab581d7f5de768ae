#include "model/views/pairing.h"

#include "model/csv_lines.h"

namespace pql {
namespace {

/// Tells apart the parts that two retentions with features have given the same fields.
std::pair<std::vector<std::string>, double> retained_identity(ModelRun& run, std::size_t stratum) {
  std::vector<std::string> labels;
  for (const LabelledCurve& feature : run.examine(stratum).features) labels.push_back(feature.label);
  std::ranges::sort(labels);
  return {labels, run.strata().all[stratum].area};
}

}  // namespace

Pairing::Pairing(ModelRun& before, ModelRun& after) : runs_{&before, &after} {
  const std::vector<ModelField>& old_fields = before.model().fields;
  const std::vector<ModelField>& new_fields = after.model().fields;
  for (std::size_t i = 0; i < new_fields.size(); ++i) {
    const auto found = std::ranges::find(old_fields, new_fields[i].name, &ModelField::name);
    if (found != old_fields.end()) fields.push_back({static_cast<std::size_t>(found - old_fields.begin()), i});
  }
  for (const std::size_t side : {0U, 1U}) {
    for (const Stratum& stratum : runs_[side]->strata().all)
      keys_[side].push_back(key_of(side, stratum.fields) + (stratum.retention != nullptr ? "retained" : ""));
  }
  const bool fields_differ = fields.size() != old_fields.size() || fields.size() != new_fields.size();
  pair_by_key(fields_differ);
  if (fields_differ) follow_fragments();
}

std::string Pairing::key_of(std::size_t side, const FieldValues& values) const {
  std::string key;
  for (const auto& positions : fields) key.append(plain_text(values[positions[side]])).push_back('\0');
  return key;
}

void Pairing::pair_by_key(bool follows_fragments) {
  std::unordered_map<std::string_view, std::array<std::vector<std::size_t>, 2>> by_key;
  for (const std::size_t side : {0U, 1U}) {
    for (std::size_t i = 0; i < keys_[side].size(); ++i) by_key[keys_[side][i]][side].push_back(i);
  }
  for (auto& [key, alike] : by_key) {
    if (alike[0].size() > 1 || alike[1].size() > 1) {
      if (follows_fragments) continue;
      for (const std::size_t side : {0U, 1U})
        std::ranges::stable_sort(alike[side], {}, [&](std::size_t i) { return retained_identity(*runs_[side], i); });
    }
    for (std::size_t i = 0; i < std::min(alike[0].size(), alike[1].size()); ++i)
      pair_if_alike(alike[0][i], alike[1][i]);
  }
}

void Pairing::pair_if_alike(std::optional<std::size_t> before, std::optional<std::size_t> after) {
  if (before && after && keys_[0][*before] == keys_[1][*after] && pairs.emplace(*before, *after).second)
    waiting_.emplace_back(*before, *after);
}

void Pairing::follow_fragments() {
  std::set<std::pair<const Part*, const Part*>> seen;
  for_each_fragment_of_both(*runs_[0], *runs_[1], [&](const Stand* before, const Stand* after) {
    if (before == nullptr || after == nullptr || !seen.emplace(before->parts.data(), after->parts.data()).second)
      return;
    const auto has_key = [&](std::size_t side) {
      return [&, side](Part part) { return std::string_view(keys_[side][part.stratum]); };
    };
    // Parts that differ only in a field of one model are taken in their order.
    if (std::ranges::equal(before->parts, after->parts, {}, has_key(0), has_key(1))) {
      for (std::size_t i = 0; i < after->parts.size(); ++i)
        pair_if_alike(before->parts[i].stratum, after->parts[i].stratum);
      return;
    }
    for (const Part old_part : before->parts) {
      for (const Part new_part : after->parts) pair_if_alike(old_part.stratum, new_part.stratum);
    }
  });
  while (!waiting_.empty()) {
    const Stratum& before = runs_[0]->strata().all[waiting_.back().first];
    const Stratum& after = runs_[1]->strata().all[waiting_.back().second];
    waiting_.pop_back();
    for (const StratumTreatment& treatment : after.treatments) {
      const auto earlier = std::ranges::find(before.treatments, treatment.label, &StratumTreatment::label);
      if (earlier != before.treatments.end()) pair_if_alike(earlier->next_stratum, treatment.next_stratum);
    }
    if (before.succession && after.succession)
      pair_if_alike(before.succession->next_stratum, after.succession->next_stratum);
  }
}

}  // namespace pql
