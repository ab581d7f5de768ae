#include "model/strata.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "core/value_text.h"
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

bool Stratum::is_managed() const {
  return std::ranges::any_of(treatments,
                             [](const StratumTreatment& each) { return !same_word(each.manual, "UNMANAGED"); });
}

double Stratum::initial_age(double age) const {
  const double limit = succession ? succession->initial_age_limit : -1;
  return limit >= 0 && age > limit ? std::floor(limit) : age;
}

std::optional<FieldValues> Strata::kept(std::optional<FieldValues> fields) {
  if (!fields) return {};
  for (Datum& value : *fields) {
    value_bytes_ += sizeof(Datum) + deep_size(value, SIZE_MAX);
    value = copy_into(values_, value);
  }
  return fields;
}

void Strata::add_treatment(const Treatment& rule, Stratum& stratum) {
  const FieldValues& fields = stratum.fields;
  const auto manual_of = [&](const Rule& manual) {
    return std::string(trimmed(runner_.evaluate(manual, fields, text_of).value_or("")));
  };
  StratumTreatment treatment{.rule = &rule, .manual = manual_of(rule.manual)};
  if (wants_treatments_) {
    treatment.label = runner_.text(rule.label, fields).value_or("");
    treatment.least_age = runner_.number(rule.least_age, fields, 0).value_or(0);
    treatment.greatest_age = runner_.number(rule.greatest_age, fields, 10000).value_or(10000);
    treatment.is_relative = runner_.evaluate(rule.adjust, fields, is_relative).value_or(false);
    treatment.offset = runner_.optionally([&] { return runner_.number(rule.offset, fields, 0); });
    treatment.retain = runner_.optionally([&] { return runner_.number(rule.retain, fields, 0); });
    treatment.produced = kept(runner_.assign(rule.produce, fields));
    treatment.next = kept(runner_.assign(rule.transition, fields));
  }
  stratum.treatments.push_back(treatment);
  for (const Package& package : rule.packages) {
    treatment.package = &package;
    treatment.label = runner_.text(package.label, fields).value_or("");
    if (treatment.label.empty()) continue;
    treatment.manual = manual_of(package.manual);
    stratum.treatments.push_back(treatment);
  }
}

void Strata::add_succession(const Succession& rule, Stratum& stratum) {
  if (stratum.succession) {
    if (stratum.succession->rival == nullptr) stratum.succession->rival = &rule;
    return;
  }
  const auto optional_age = [&](const Rule& age) {
    return runner_.optionally([&] { return runner_.number(age, stratum.fields, 0); });
  };
  StratumSuccession& succession = stratum.succession.emplace(StratumSuccession{.rule = &rule});
  if (!wants_treatments_) {
    succession.initial_age_limit = runner_.number(rule.initial_age_limit, stratum.fields, -1).value_or(-1);
    return;
  }
  if (rule.initial_age_limit.is_given())
    succession.initial_age_limit = optional_age(rule.initial_age_limit).value_or(NAN);
  if (rule.breakup.is_given()) succession.breakup = optional_age(rule.breakup);
  succession.renew = optional_age(rule.renew);
}

std::size_t Strata::find_or_add(const FieldValues& fields, const Retention* retention) {
  const auto [entry, is_new] = by_key_.try_emplace({key_of(fields), retention}, all.size());
  if (!is_new) return entry->second;
  Stratum& stratum = all.emplace_back(Stratum{kept(fields).value_or(fields), retention});
  const auto& tracks = matcher_.matching(stratum.fields, &Select::treatments);
  // A list that grew step by step would leave holes in the heap, which Wine searches one by one.
  std::size_t treatments = 0;
  for (const Select* select : tracks) treatments += select->treatments->size();
  stratum.treatments.reserve(treatments);
  for (const Select* select : tracks) {
    stratum.has_track = true;
    for (const Treatment& treatment : *select->treatments) add_treatment(treatment, stratum);
  }
  if (!wants_treatments_ && !model_.has_initial_age_limits) return entry->second;
  for (const Select* select : matcher_.matching(stratum.fields, &Select::successions)) {
    for (const Succession& succession : *select->successions) add_succession(succession, stratum);
  }
  return entry->second;
}

std::span<const Part> Strata::add_fragment(const FieldValues& fields, double age, double area) {
  const std::string key = key_of(fields);
  const std::size_t index = start_keys_.find_or_add(key, hash_bytes(key));
  if (index == starts_.size()) {
    const std::vector<Part> parts = parts_of(fields);
    starts_.push_back({parts_.copy(std::span(parts))});
  }
  Start& start = starts_[index];
  start.area += area;
  if (age >= 0 && age < static_cast<double>(start.ages.size())) {
    start.ages.set(static_cast<std::size_t>(age));
  } else if (!std::isnan(age)) {
    add_initial_age(start.parts, age);
  }
  return start.parts;
}

void Strata::add_initial_age(std::span<const Part> parts, double age) {
  for (const Part part : parts) {
    Stratum& stratum = all[part.stratum];
    oldest_ = std::max(oldest_, stratum.initial_age(age));
    const std::int32_t start = bounded_age(stratum.initial_age(age));
    const auto later = std::ranges::lower_bound(stratum.initial_ages, start);
    if (later == stratum.initial_ages.end() || *later != start) stratum.initial_ages.insert(later, start);
  }
}

void Strata::end_fragments() {
  for (const Start& start : starts_) {
    for (const Part part : start.parts) all[part.stratum].area += part.share * start.area;
    for (std::size_t age = 0; age < start.ages.size(); ++age) {
      if (start.ages[age]) add_initial_age(start.parts, static_cast<double>(age));
    }
  }
}

double Strata::last_age_without_succession() const {
  return std::floor(model_.horizon.value_or(0) - 1 + std::max(model_.greatest_initial_age, oldest_));
}

std::vector<Part> Strata::parts_of(const FieldValues& fields, std::vector<RetentionStep>* steps) {
  std::vector<Part> parts;
  runner_.forget_values();
  double left = 1;
  for (const Select* select : matcher_.matching(fields, &Select::retentions)) {
    for (const Retention& retention : *select->retentions) {
      const double factor = runner_.evaluate(retention.factor, fields, retention_share).value_or(0);
      const std::optional<FieldValues> retained =
          factor * left > 0 ? runner_.assign(retention.assignments, fields) : std::nullopt;
      if (steps != nullptr) steps->push_back({select, &retention, factor, {}});
      if (!retained) continue;
      parts.push_back({find_or_add(*retained, retention.features.empty() ? nullptr : &retention), left * factor});
      if (steps != nullptr) steps->back().part = parts.back();
      left *= 1 - factor;
    }
  }
  if (left > 0) parts.push_back({find_or_add(fields, nullptr), left});
  return parts;
}

void Strata::refuse_if_too_many(std::size_t initial, Place place) {
  const std::size_t most = 100'000 + 100 * initial;
  const std::size_t most_bytes = (std::size_t{256} << 20) + (initial << 20);
  if (all.size() <= most && value_bytes_ <= most_bytes) return;
  problems_.abandon(
      place,
      Problem("limit-reached",
              fmt::format("the strata multiply without end: they pass the limit of {}, and the latest is {}",
                          all.size() > most ? fmt::format("{} strata", most) : size_text(most_bytes),
                          runner_.describe(all.back().fields)),
              "look for an assign that builds a new value from the old one, or lower maxrotation or maxsuccession"));
}

// A stratum is followed again whenever it is reached by a path that is shorter in rotations or in successions.
void Strata::add_reachable() {
  const std::size_t initial = all.size();
  std::vector<std::vector<Path>> paths(initial, {Path()});
  std::deque<std::pair<std::size_t, Path>> waiting;
  for (std::size_t i = 0; i < initial; ++i) waiting.emplace_back(i, Path());
  // Retained land stays retained, whatever it grows into.
  const auto follow = [&](const Stratum& from, const std::optional<FieldValues>& next, Path path,
                          Place place) -> std::optional<std::size_t> {
    if (!next || !path.is_within({model_.most_rotations, model_.most_successions})) return {};
    const std::size_t stratum = find_or_add(*next, from.retention);
    refuse_if_too_many(initial, place);
    paths.resize(all.size());
    if (std::ranges::none_of(paths[stratum], [&](Path known) { return known.is_within(path); })) {
      paths[stratum].push_back(path);
      waiting.emplace_back(stratum, path);
    }
    return stratum;
  };
  for (; !waiting.empty(); waiting.pop_front()) {
    Stratum& stratum = all[waiting.front().first];
    const Path path = waiting.front().second;
    runner_.forget_values();
    for (const StratumTreatment& treatment : stratum.treatments) {
      const double rotations = path.rotations + (treatment.is_relative ? 0.5 : 1);
      follow(stratum, treatment.next, {rotations, path.successions}, treatment.rule->label.place);
    }
    if (std::optional<StratumSuccession>& succession = stratum.succession) {
      const auto next = follow(stratum, runner_.assign(succession->rule->assignments, stratum.fields),
                               {path.rotations, path.successions + 1}, succession->rule->place);
      if (next) succession->next_stratum = next;
    }
  }
  // A treatment at the end of a path may still lead to a stratum that another path has reached.
  for (Stratum& stratum : all) {
    for (StratumTreatment& treatment : stratum.treatments) {
      const auto found = treatment.next ? by_key_.find({key_of(*treatment.next), stratum.retention}) : by_key_.end();
      if (found != by_key_.end()) treatment.next_stratum = found->second;
    }
  }
}

}  // namespace pql
