// What changed between two models: their settings and fields, how the fragments start, and each stratum.
#include <fmt/format.h>

#include <atomic>

#include "model/csv_lines.h"
#include "model/views/stratum_diff.h"
#include "model/views/views.h"
#include "model/views/words.h"
#include "query/tasks.h"

namespace pql {
namespace {

class ModelDiff {
 public:
  ModelDiff(ModelRun& before, ModelRun& after, Changes& changes)
      : runs_{&before, &after}, pairing_(before, after), changes_(changes) {}

  void compare() {
    compare_settings();
    compare_fragments();
    std::array<std::vector<bool>, 2> is_paired{std::vector<bool>(strata(0).size()),
                                               std::vector<bool>(strata(1).size())};
    for (const Pairing::Pair& pair : pairing_.pairs) {
      is_paired[0][pair.first] = is_paired[1][pair.second] = true;
      compare_strata(*runs_[0], *runs_[1], pairing_, pair, changes_);
    }
    for (const std::size_t side : {0U, 1U}) note_lone_strata(side, is_paired[side]);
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
                        [&] { return fmt::format("now {}; was {}", text(1), text(0)); });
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

  Shift shift_between(std::span<const Part> before, std::span<const Part> after) const {
    // For each stratum that the fragment starts in: the share that it gains, and its fields in a model that has it.
    std::map<std::string_view, std::tuple<double, std::size_t, const FieldValues*>> gains;
    for (const std::size_t side : {0U, 1U}) {
      for (const Part part : side == 0 ? before : after) {
        auto& gain = gains[pairing_.key_of(side, part.stratum)];
        gain = {std::get<0>(gain) + (side == 0 ? -part.share : part.share), side, &strata(side)[part.stratum].fields};
      }
    }
    Shift shift;
    for (const auto& entry : gains) shift.share += std::max(std::get<0>(entry.second), 0.0);
    if (!differ(shift.share, 0, 1)) return {};
    const auto [loser, winner] =
        std::ranges::minmax_element(gains, {}, [](const auto& entry) { return std::get<0>(entry.second); });
    std::vector<std::string> names;
    std::vector<std::string> values;
    for (const auto& positions : pairing_.fields) {
      const auto value_in = [&](const auto& gain) { return (*std::get<2>(gain))[positions[std::get<1>(gain)]]; };
      if (plain_text(value_in(loser->second)) == plain_text(value_in(winner->second))) continue;
      names.push_back(model(1).fields[positions[1]].name);
      values.push_back(fmt::format("{} = {}, not {}", names.back(), field_literal(value_in(winner->second)),
                                   field_literal(value_in(loser->second))));
    }
    return {shift.share, listed(names, "and"),
            fmt::format("{}% of it starts {}", rounded(100 * shift.share),
                        values.empty() ? "in another retention" : "with " + joined(values, "; "))};
  }

  void compare_fragments() {
    std::map<std::pair<const Part*, const Part*>, Shift> shifts;
    for_each_fragment_of_both(*runs_[0], *runs_[1], [&](const Stand* before, const Stand* after) {
      const Stand& stand = after != nullptr ? *after : *before;
      const auto note = [&](const Subject& subject, double area, const auto& detail) {
        changes_.add_area(subject, area, 1,
                          [&] { return "the first is at " + runs_[1]->describe_fragment(stand.place) + detail(); });
      };
      if (before == nullptr || after == nullptr)
        return note({"fragments", only_in(after != nullptr ? 1 : 0)}, stand.area, [] { return ""; });
      const auto note_value = [&](std::string_view aspect, auto text) {
        note({.kind = "fragments", .aspect = aspect}, stand.area,
             [&] { return fmt::format(": now {}; was {}", text(*after), text(*before)); });
      };
      if (differ(before->area, after->area))
        note_value("area", [](const Stand& each) { return plain_number(each.area); });
      if (differ(before->age, after->age)) note_value("age", [](const Stand& each) { return plain_number(each.age); });
      if (!is_same_block(*before, *after))
        note_value("block", [](const Stand& each) { return plain_text(each.block); });
      const auto [entry, is_new] = shifts.try_emplace({before->parts.data(), after->parts.data()});
      if (is_new) entry->second = shift_between(before->parts, after->parts);
      if (const Shift& shift = entry->second; shift.share > 0)
        note({"fragments", Verb::changed, shift.fields, "first stratum"}, shift.share * stand.area,
             [&] { return ": " + shift.values; });
    });
  }

  /// They are folded by the first of their values that the other model has in no stratum. Their treatments count as
  /// changes if that model has them nowhere.
  void note_lone_strata(std::size_t side, const std::vector<bool>& is_paired) {
    if (!contains(is_paired, false)) return;
    const std::size_t other = 1 - side;
    std::set<std::pair<std::size_t, std::string>> their_values;
    std::set<std::string_view> their_treatments;
    for (const Stratum& stratum : strata(other)) {
      for (const auto& positions : pairing_.fields)
        their_values.emplace(positions[side], plain_text(stratum.fields[positions[other]]));
      for (const StratumTreatment& treatment : stratum.treatments) their_treatments.insert(treatment.label);
    }
    for (std::size_t i = 0; i < is_paired.size(); ++i) {
      if (is_paired[i]) continue;
      runs_[side]->examine(i);
      const Stratum& stratum = strata(side)[i];
      const auto own = std::ranges::find_if(pairing_.fields, [&](const auto& positions) {
        return !their_values.contains({positions[side], plain_text(stratum.fields[positions[side]])});
      });
      changes_.add({"strata", only_in(side), own != pairing_.fields.end() ? model(side).fields[(*own)[side]].name : ""},
                   i);
      for (const StratumTreatment& treatment : stratum.treatments) {
        if (their_treatments.contains(treatment.label)) continue;
        changes_.add({"treatment", only_in(side), treatment.label}, i, treatment_text(model(side), stratum, treatment));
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
