#include "model/eval/strata.h"

#include <fmt/format.h>

#include <cmath>

#include "core/text.h"
#include "core/value_text.h"
#include "model/checks/value_checks.h"
#include "model/eval/attributes.h"
#include "model/eval/matcher.h"

namespace pql {
namespace {

/// What it took to reach a stratum.
struct Path {
  bool is_within(Path other) const { return rotations <= other.rotations && successions <= other.successions; }

  double rotations = 0;
  double successions = 0;
};

class StrataBuilder {
 public:
  StrataBuilder(Strata& strata, Strata::Reach reach, const Heartbeat& heartbeat)
      : strata_(strata),
        all_(strata.all),
        model_(strata.model),
        heartbeat_(heartbeat),
        wants_treatments_(reach == Strata::Reach::all),
        gatherer_(model_, strata.problems),
        runner_(gatherer_.runner()),
        matcher_(model_, runner_) {}

  void build();

 private:
  using Key = std::pair<std::string, const Retention*>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const { return std::hash<std::string>()(key.first); }
  };

  Split split(const FieldValues& fields);
  void add_areas_and_ages();
  void add_reachable();
  std::size_t find_or_add(const FieldValues& fields, const Retention* retention);
  void add_treatment(const Treatment& rule, Stratum& stratum);
  void add_succession(const Succession& rule, Stratum& stratum);
  Known<FieldValues> kept(Known<FieldValues> fields);
  SelectMatches kept_matches(const FieldValues& fields) { return strata_.values.copy(matcher_.match(fields)); }
  void refuse_if_too_many(std::size_t initial, SourceLocation place);

  Strata& strata_;
  std::deque<Stratum>& all_;
  const CompiledModel& model_;
  const Heartbeat& heartbeat_;
  bool wants_treatments_;
  AttributeGatherer gatherer_;
  RuleRunner& runner_;
  Matcher matcher_;
  std::size_t value_bytes_ = 0;
  std::unordered_map<Key, std::size_t, KeyHash> by_key_;
};

void StrataBuilder::build() {
  for (const FieldValues& fields : strata_.inventory.fields) strata_.splits.push_back(split(fields));
  add_areas_and_ages();
  if (!wants_treatments_) return;
  add_reachable();
  strata_.may_be_incomplete =
      strata_.inventory.source == nullptr || strata_.problems.first_needed || model_.unread_rules;
  for (Stratum& stratum : all_) {
    heartbeat_();
    std::vector<Known<AgeRanges>> ages = gatherer_.find_ages(stratum, strata_.last_age);
    for (std::size_t i = 0; i < ages.size(); ++i) {
      StratumTreatment& treatment = stratum.treatments[i];
      treatment.ages = std::move(ages[i]);
      if (treatment.produced) treatment.matches = kept_matches(*treatment.produced);
    }
  }
  strata_.is_reached = std::move(matcher_.reached);
}

Known<FieldValues> StrataBuilder::kept(Known<FieldValues> fields) {
  if (!fields) return fields;
  for (Datum& value : *fields) {
    value_bytes_ += sizeof(Datum) + deep_size(value, SIZE_MAX);
    value = copy_into(strata_.values, value);
  }
  return fields;
}

void StrataBuilder::add_treatment(const Treatment& rule, Stratum& stratum) {
  const FieldValues& fields = stratum.fields;
  const auto manual_of = [&](const Rule& manual) {
    return std::string(trimmed(runner_.evaluate(manual, fields, text_of).value_or("")));
  };
  StratumTreatment treatment{.rule = &rule, .manual = manual_of(rule.manual)};
  if (wants_treatments_) {
    treatment.label = runner_.text(rule.label, fields).value_or("");
    treatment.min_age = runner_.number(rule.min_age, fields, 0).value_or(0);
    treatment.max_age = runner_.number(rule.max_age, fields, 10000).value_or(10000);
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

void StrataBuilder::add_succession(const Succession& rule, Stratum& stratum) {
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
  if (rule.initial_age_limit.is_given()) succession.initial_age_limit = optional_age(rule.initial_age_limit);
  if (rule.breakup.is_given()) succession.breakup = optional_age(rule.breakup);
  succession.renew = optional_age(rule.renew);
}

std::size_t StrataBuilder::find_or_add(const FieldValues& fields, const Retention* retention) {
  const auto [entry, is_new] = by_key_.try_emplace({key_of(fields), retention}, all_.size());
  if (!is_new) return entry->second;
  Stratum& stratum = all_.emplace_back(Stratum{std::move(*kept(fields)), retention});
  heartbeat_();
  stratum.matches = kept_matches(stratum.fields);
  const auto& tracks = runner_.matching(stratum.matches, &Select::treatments);
  // A list that grew step by step would leave holes in the heap, which Wine searches one by one.
  std::size_t treatments = 0;
  for (const Select* select : tracks) treatments += select->treatments->size();
  stratum.treatments.reserve(treatments);
  for (const Select* select : tracks) {
    stratum.has_track = true;
    for (const Treatment& treatment : *select->treatments) add_treatment(treatment, stratum);
  }
  if (!wants_treatments_ && !model_.has_initial_age_limits) return entry->second;
  for (const Select* select : runner_.matching(stratum.matches, &Select::successions)) {
    for (const Succession& succession : *select->successions) add_succession(succession, stratum);
  }
  return entry->second;
}

void StrataBuilder::add_areas_and_ages() {
  double oldest = 0;
  const auto add_age = [&](std::size_t start, double age) {
    for (const Part part : strata_.splits[start].parts) {
      Stratum& stratum = all_[part.stratum];
      oldest = std::max(oldest, stratum.initial_age(age));
      const std::int32_t initial = bounded_age(stratum.initial_age(age));
      const auto later = std::ranges::lower_bound(stratum.initial_ages, initial);
      if (later == stratum.initial_ages.end() || *later != initial) stratum.initial_ages.insert(later, initial);
    }
  };
  for (std::size_t i = 0; i < strata_.splits.size(); ++i) {
    const Start& start = strata_.inventory.starts[i];
    for (const Part part : strata_.splits[i].parts) all_[part.stratum].area += part.share * start.area;
    for (std::size_t age = 0; age < start.ages.size(); ++age) {
      if (start.ages[age]) add_age(i, static_cast<double>(age));
    }
  }
  for (const auto& [start, age] : strata_.inventory.rare_ages) add_age(start, age);
  strata_.last_age = std::floor(model_.horizon.value_or(0) - 1 + std::max(model_.max_initial_age, oldest));
}

Split StrataBuilder::split(const FieldValues& fields) {
  std::vector<Part> parts;
  std::vector<RetentionStep> steps;
  runner_.forget_values();
  double left = 1;
  for (const Select* select : runner_.matching(matcher_.match(fields), &Select::retentions)) {
    for (const Retention& retention : *select->retentions) {
      const double factor = runner_.evaluate(retention.factor, fields, retention_share).value_or(0);
      const Known<FieldValues> retained =
          factor * left > 0 ? runner_.assign(retention.assignments, fields) : Unknown::not_given;
      steps.push_back({select, &retention, factor, {}});
      if (!retained) continue;
      parts.push_back({find_or_add(*retained, retention.features.empty() ? nullptr : &retention), left * factor});
      steps.back().part = parts.back();
      left *= 1 - factor;
    }
  }
  if (left > 0) parts.push_back({find_or_add(fields, nullptr), left});
  return {strata_.values.copy<Part>(parts), strata_.values.copy<RetentionStep>(steps)};
}

void StrataBuilder::refuse_if_too_many(std::size_t initial, SourceLocation place) {
  const std::size_t most = 100'000 + 100 * initial;
  const std::size_t most_bytes = (std::size_t{256} << 20) + (initial << 20);
  if (all_.size() <= most && value_bytes_ <= most_bytes) return;
  strata_.problems.abandon(
      place,
      Problem("limit-reached",
              fmt::format("the strata multiply without end: they pass the limit of {}, and the latest is {}",
                          all_.size() > most ? fmt::format("{} strata", most) : size_text(most_bytes),
                          describe_stratum(model_, all_.back().fields)),
              "look for an assign that builds a new value from the old one, or lower maxrotation or maxsuccession"));
}

// A stratum is followed again whenever it is reached by a path that is shorter in rotations or in successions.
void StrataBuilder::add_reachable() {
  const std::size_t initial = all_.size();
  std::vector<std::vector<Path>> paths(initial, {Path()});
  std::deque<std::pair<std::size_t, Path>> waiting;
  for (std::size_t i = 0; i < initial; ++i) waiting.emplace_back(i, Path());
  // Retained land stays retained, whatever it grows into.
  const auto follow = [&](const Stratum& from, const Known<FieldValues>& next, Path path,
                          SourceLocation place) -> std::optional<std::size_t> {
    if (!next || !path.is_within({model_.max_rotation, model_.max_succession})) return {};
    const std::size_t stratum = find_or_add(*next, from.retention);
    refuse_if_too_many(initial, place);
    paths.resize(all_.size());
    if (std::ranges::none_of(paths[stratum], [&](Path known) { return known.is_within(path); })) {
      paths[stratum].push_back(path);
      waiting.emplace_back(stratum, path);
    }
    return stratum;
  };
  for (; !waiting.empty(); waiting.pop_front()) {
    Stratum& stratum = all_[waiting.front().first];
    const Path path = waiting.front().second;
    runner_.forget_values();
    for (const StratumTreatment& treatment : stratum.treatments) {
      const double rotations = path.rotations + (treatment.is_relative ? 0.5 : 1);
      follow(stratum, treatment.next, {rotations, path.successions}, treatment.rule->label.place);
    }
    if (std::optional<StratumSuccession>& succession = stratum.succession) {
      if (!succession->next) succession->next = kept(runner_.assign(succession->rule->assignments, stratum.fields));
      const auto next =
          follow(stratum, succession->next, {path.rotations, path.successions + 1}, succession->rule->place);
      if (next) succession->next_stratum = next;
    }
  }
  // A treatment at the end of a path may still lead to a stratum that another path has reached.
  for (Stratum& stratum : all_) {
    for (StratumTreatment& treatment : stratum.treatments) {
      const auto found = treatment.next ? by_key_.find({key_of(*treatment.next), stratum.retention}) : by_key_.end();
      if (found != by_key_.end()) treatment.next_stratum = found->second;
    }
  }
}

}  // namespace

bool Stratum::is_managed() const {
  return std::ranges::any_of(treatments,
                             [](const StratumTreatment& each) { return !same_word(each.manual, "UNMANAGED"); });
}

double Stratum::initial_age(double age) const {
  const double limit = succession ? succession->initial_age_limit.value_or(-1) : -1;
  return limit >= 0 && age > limit ? std::floor(limit) : age;
}

Strata::Strata(const CompiledModel& compiled, const Inventory& fragments, Problems earlier, Reach reach,
               const Heartbeat& heartbeat)
    : model(compiled), inventory(fragments), problems(std::move(earlier)) {
  problems.attempt([&] { StrataBuilder(*this, reach, heartbeat).build(); });
}

}  // namespace pql
