// What changed between two models: their settings and fields, how the fragments start, and each stratum.
#include <fmt/format.h>

#include <atomic>

#include "model/csv_lines.h"
#include "model/views/stratum_diff.h"
#include "model/views/views.h"
#include "model/views/words.h"
#include "query/exec/tasks.h"

namespace pql {
namespace {

class ModelDiff {
 public:
  ModelDiff(ModelRun& before, ModelRun& after, Changes& changes)
      : runs_{&before, &after}, pairing_(before, after), changes_(changes) {}

  void compare() {
    compare_settings();
    compare_fragments();
    changes_.fields_differ = pairing_.fields_differ;
    for (const Pairing::Pair& pair : pairing_.pairs) compare_strata(*runs_[0], *runs_[1], pairing_, pair, changes_);
    for (const std::size_t side : {0U, 1U}) note_lone_strata(side);
  }

 private:
  /// The share of a fragment that starts in another stratum than it did, and which fields differ there.
  struct Shift {
    double share = 0;
    std::string fields = {};
    std::string values = {};
  };

  const std::deque<Stratum>& strata(std::size_t side) const { return runs_[side]->strata().all; }
  const Model& model(std::size_t side) const { return runs_[side]->model(); }
  static Verb only_in(std::size_t side) { return side == 0 ? Verb::removed : Verb::added; }

  void compare_settings() {
    const auto compare = [&](const char* name, auto member) {
      const auto text = [&](std::size_t side) {
        const std::optional<double> value = model(side).*member;
        return value ? plain_number(*value) : "none";
      };
      if (text(0) == text(1)) return;
      changes_.add_area({"setting", Verb::changed, name}, total_area(runs_[1]->strata()), 0,
                        [&] { return fmt::format("now {}; before {}", text(1), text(0)); });
    };
    compare("horizon", &Model::horizon);
    compare("year", &Model::year);
    compare("maxage", &Model::greatest_initial_age);
    compare("fuzzage", &Model::age_tolerance);
    for (const std::size_t side : {0U, 1U}) {
      for (const ModelField& field : model(side).fields) {
        if (field.is_constant || std::ranges::count(model(1 - side).fields, field.name, &ModelField::name) > 0)
          continue;
        changes_.add_area({"field", only_in(side), field.name}, total_area(runs_[side]->strata()), 0,
                          [] { return ""; });
      }
    }
  }

  Shift shift_between(const Stand& before, const Stand& after) const {
    const Pairing::Shares shares = shares_of(before, after);
    // What is left of each part, once the share that stays where it was has been taken off.
    Pairing::Shares moved = shares;
    for (const auto& [i, j] : pairing_.same_parts(shares)) {
      const double kept = std::min(moved[0][i].share, moved[1][j].share);
      moved[0][i].share -= kept;
      moved[1][j].share -= kept;
    }
    double share = 0;
    for (const Part part : moved[1]) share += part.share;
    if (!differ(share, 0, 1)) return {};
    const auto winner = std::ranges::max_element(moved[1], {}, &Part::share);
    const FieldValues& from = strata(0)[std::ranges::max(moved[0], {}, &Part::share).stratum].fields;
    const FieldValues& to = strata(1)[winner->stratum].fields;
    std::vector<std::string> names;
    std::vector<std::string> values;
    for (const auto& [old_field, new_field] : pairing_.fields) {
      if (compared_text(from[old_field]) == compared_text(to[new_field])) continue;
      names.push_back(model(1).fields[new_field].name);
      values.push_back(fmt::format("{} = {} instead of {}", names.back(), field_literal(to[new_field]),
                                   field_literal(from[old_field])));
    }
    const auto part = static_cast<std::size_t>(winner - moved[1].begin());
    const double now = shares[1][part].share;
    return {share, listed(names, "and"),
            fmt::format("{}% of it now starts {}; before, {}% did", rounded(100 * now),
                        values.empty() ? fmt::format("in its part {} of {}", part + 1, shares[1].size())
                                       : "with " + listed(values, "and"),
                        rounded(100 * (now - winner->share)))};
  }

  void compare_fragments() {
    std::unordered_map<PartsKey, Shift, PartsKey::Hash> shifts;
    for_each_fragment_of_both(*runs_[0], *runs_[1], [&](const Stand* before, const Stand* after) {
      const Stand* const either = after != nullptr ? after : before;
      if (either == nullptr) return;
      const Stand& stand = *either;
      const auto note = [&](const Subject& subject, double area, const auto& detail) {
        changes_.add_area(subject, area, 1,
                          [&] { return "the first is at " + runs_[1]->describe_fragment(stand.place) + detail(); });
      };
      if (before == nullptr || after == nullptr)
        return note({"fragments", only_in(after != nullptr ? 1 : 0)}, stand.area, [] { return ""; });
      const auto note_value = [&](std::string_view aspect, auto text) {
        note({.kind = "fragments", .aspect = aspect}, stand.area,
             [&] { return fmt::format(": now {}; before {}", text(*after), text(*before)); });
      };
      if (differ(before->area, after->area))
        note_value("area", [](const Stand& each) { return plain_number(each.area); });
      if (differ(before->age, after->age)) note_value("age", [](const Stand& each) { return plain_number(each.age); });
      if (!is_same_block(*before, *after))
        note_value("block", [](const Stand& each) { return plain_text(each.block); });
      const auto [entry, is_new] = shifts.try_emplace({*before, *after});
      if (is_new) entry->second = shift_between(*before, *after);
      if (const Shift& shift = entry->second; shift.share > 0)
        note({"fragments", Verb::changed, shift.fields, "starting strata"}, shift.share * stand.area,
             [&] { return ": " + shift.values; });
    });
  }

  /// They are folded by the first of their values that the other model has in no stratum. Their treatments count as
  /// changes if that model has them nowhere.
  void note_lone_strata(std::size_t side) {
    std::vector<std::size_t> lone;
    for (std::size_t i = 0; i < strata(side).size(); ++i) {
      if (!pairing_.is_shared(side, i)) lone.push_back(i);
    }
    if (lone.empty()) return;
    const std::size_t other = 1 - side;
    std::set<std::pair<std::size_t, std::string>> their_values;
    std::set<std::string_view> their_treatments;
    for (const Stratum& stratum : strata(other)) {
      for (const auto& positions : pairing_.fields)
        their_values.emplace(positions[side], compared_text(stratum.fields[positions[other]]));
      for (const StratumTreatment& treatment : stratum.treatments) their_treatments.insert(treatment.label);
    }
    for (const std::size_t i : lone) {
      runs_[side]->examine(i);
      const Stratum& stratum = strata(side)[i];
      const auto own = std::ranges::find_if(pairing_.fields, [&](const auto& positions) {
        return !their_values.contains({positions[side], compared_text(stratum.fields[positions[side]])});
      });
      changes_.add_lone(
          {"strata", only_in(side), own != pairing_.fields.end() ? model(side).fields[(*own)[side]].name : ""}, i);
      for (const StratumTreatment& treatment : stratum.treatments) {
        if (their_treatments.contains(treatment.label)) continue;
        changes_.add_lone({"treatment", only_in(side), treatment.label}, i,
                          treatment_text(model(side), stratum, treatment));
      }
    }
  }

  std::array<ModelRun*, 2> runs_;
  Pairing pairing_;
  Changes& changes_;
};

/// Takes both runs through a step, so that the faults of each are reported. False if either had to be abandoned.
bool both_survive(ModelRun& before, ModelRun& after, void (ModelRun::*step)(), unsigned threads = 1) {
  std::atomic<bool> have_survived = true;
  run_tasks(2, threads, [&] {
    return [&](std::size_t side) {
      try {
        ((side == 0 ? before : after).*step)();
      } catch (const Abandoned&) {
        have_survived = false;
      }
    };
  });
  return have_survived;
}

}  // namespace

std::size_t write_changes(ModelRun& before, ModelRun& after, bool as_json, const TextSink& write) {
  if (!both_survive(before, after, &ModelRun::read_document, before.threads()) ||
      !both_survive(before, after, &ModelRun::find_strata))
    return 0;
  Changes changes(before, after);
  try {
    ModelDiff(before, after, changes).compare();
  } catch (const Abandoned&) {
    return 0;
  }
  if (!both_survive(before, after, &ModelRun::examine_the_rest) ||
      !both_survive(before, after, &ModelRun::require_complete))
    return 0;
  const std::vector<Change> all = changes.finish();
  if (!all.empty()) write(as_json ? changes_as_json(all, changes) : changes_as_text(all, changes));
  return all.size();
}

}  // namespace pql
