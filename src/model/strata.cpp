#include "model/strata.h"

#include <fmt/format.h>

#include "core/text.h"
#include "model/value_checks.h"

namespace pql {
namespace {

/// What it took to reach a stratum.
struct Path {
  bool is_within(Path other) const { return rotations <= other.rotations && successions <= other.successions; }

  double rotations = 0;
  double successions = 0;
};

}  // namespace

std::optional<FieldValues> Strata::kept(std::optional<FieldValues> fields) {
  for (Datum& value : fields ? std::span(*fields) : std::span<Datum>()) {
    value_bytes_ += sizeof(Datum) + deep_size(value, SIZE_MAX);
    value = copy_into(values_, value);
  }
  return fields;
}

StratumTreatment Strata::apply(const Treatment& treatment, const FieldValues& fields) {
  if (!wants_treatments) return {&treatment};
  const bool counts_half = runner_.evaluate(treatment.adjust, fields, is_relative).value_or(false);
  return {&treatment,
          runner_.text(treatment.label, fields).value_or(""),
          runner_.number(treatment.least_age, fields, 0).value_or(0),
          runner_.number(treatment.greatest_age, fields, 10000).value_or(10000),
          kept(runner_.assign(treatment.produce, fields)),
          kept(runner_.assign(treatment.transition, fields)),
          counts_half ? 0.5 : 1};
}

std::size_t Strata::find_or_add(const FieldValues& fields) {
  const auto [entry, is_new] = by_key_.try_emplace(key_of(fields), all.size());
  if (!is_new) return entry->second;
  Stratum& stratum = all.emplace_back(Stratum{kept(fields).value_or(fields)});
  for (const Select* select : matcher_.matching(stratum.fields, &Select::treatments)) {
    stratum.has_track = true;
    for (const Treatment& treatment : *select->treatments)
      stratum.treatments.push_back(apply(treatment, stratum.fields));
  }
  if (!wants_treatments) return entry->second;
  for (const Select* select : matcher_.matching(stratum.fields, &Select::successions)) {
    for (const Succession& succession : *select->successions) stratum.successions.push_back(&succession);
  }
  return entry->second;
}

const std::vector<Part>& Strata::parts_of(const FieldValues& fields) {
  const auto [entry, is_new] = parts_by_key_.try_emplace(key_of(fields));
  std::vector<Part>& parts = entry->second;
  if (!is_new) return parts;
  runner_.forget_values();
  double left = 1;
  for (const Select* select : matcher_.matching(fields, &Select::retentions)) {
    for (const Retention& retention : *select->retentions) {
      const double factor = runner_.evaluate(retention.factor, fields, retention_share).value_or(0);
      const std::optional<FieldValues> retained =
          factor * left > 0 ? runner_.assign(retention.assignments, fields) : std::nullopt;
      if (!retained) continue;
      parts.push_back({find_or_add(*retained), left * factor});
      std::vector<const Retention*>& known = all[parts.back().stratum].retentions;
      if (!contains(known, &retention)) known.push_back(&retention);
      left *= 1 - factor;
    }
  }
  if (left > 0) parts.push_back({find_or_add(fields), left});
  return parts;
}

void Strata::refuse_if_too_many(std::size_t initial, Place place) {
  const std::size_t most = 100'000 + 100 * initial;
  const std::size_t most_bytes = (std::size_t{256} << 20) + (initial << 20);
  if (all.size() <= most && value_bytes_ <= most_bytes) return;
  problems_.abandon(
      place, ErrorKind::limit,
      fmt::format("the strata multiply without end: they pass the limit of {}, and the latest is {}",
                  all.size() > most ? fmt::format("{} strata", most) : size_text(most_bytes),
                  runner_.describe(all.back().fields)),
      "look for an assign that builds a new value from the old one, or lower maxrotation or maxsuccession");
}

// A stratum is followed again whenever it is reached by a path that is shorter in rotations or in successions.
void Strata::add_reachable() {
  const std::size_t initial = all.size();
  std::vector<std::vector<Path>> paths(initial, {Path()});
  std::deque<std::pair<std::size_t, Path>> waiting;
  for (std::size_t i = 0; i < initial; ++i) waiting.emplace_back(i, Path());
  const auto follow = [&](const std::optional<FieldValues>& next, Path path, Place place) {
    if (!next || !path.is_within({model_.most_rotations, model_.most_successions})) return;
    const std::size_t stratum = find_or_add(*next);
    refuse_if_too_many(initial, place);
    paths.resize(all.size());
    if (std::ranges::any_of(paths[stratum], [&](Path known) { return known.is_within(path); })) return;
    paths[stratum].push_back(path);
    waiting.emplace_back(stratum, path);
  };
  for (; !waiting.empty(); waiting.pop_front()) {
    const Stratum& stratum = all[waiting.front().first];
    const Path path = waiting.front().second;
    runner_.forget_values();
    for (const StratumTreatment& treatment : stratum.treatments) {
      follow(treatment.next, {path.rotations + treatment.cost, path.successions}, treatment.rule->label.place);
    }
    for (const Succession* succession : stratum.successions) {
      follow(runner_.assign(succession->assignments, stratum.fields), {path.rotations, path.successions + 1},
             succession->place);
    }
  }
}

}  // namespace pql
