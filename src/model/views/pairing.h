// Which stratum of the new model is which of the old.
//
// Strata are the same if the fields that both models have are equal. Where those do not tell them apart, as after a
// field has been added or renamed, the fragments do: the strata in which one fragment starts are paired, and so are
// those that one treatment or succession leads to from a pair. Two strata that each model alone has are paired in that
// way too, as counterparts, so that a value with a new spelling hides no other change.
#pragma once

#include "model/model_run.h"

namespace pql {

class Pairing {
 public:
  /// A stratum of the old model and one of the new. A `side` is an index into it.
  using Pair = std::array<std::size_t, 2>;
  /// A fragment's share in each of its strata, in the order of its parts.
  using Shares = std::array<std::vector<Part>, 2>;

  Pairing(ModelRun& before, ModelRun& after);

  /// The text of the fields that both models have.
  std::string key_of(std::size_t side, const FieldValues& values) const;
  /// Whether the other model has this very stratum, and not just a counterpart.
  bool is_shared(std::size_t side, std::size_t stratum) const { return is_shared_[side][stratum]; }
  /// The positions of a fragment's parts that are the same in both. Each part is in one at most.
  std::vector<Pair> same_parts(const Shares& shares) const;

  /// For each field that both have, its position in each.
  std::vector<Pair> fields;
  bool fields_differ = false;
  /// A stratum may be in several.
  std::set<Pair> pairs;

 private:
  void pair_by_key();
  void pair_twins(const std::array<std::vector<std::size_t>, 2>& twins);
  void follow_fragments(bool takes_counterparts);
  void follow_treatments(bool takes_counterparts);
  void add(Pair pair, bool are_counterparts);
  void add_if_fit(std::optional<std::size_t> before, std::optional<std::size_t> after, bool takes_counterparts);

  std::array<ModelRun*, 2> runs_;
  std::array<std::vector<std::string>, 2> keys_;
  std::array<std::vector<bool>, 2> is_shared_;
  std::vector<Pair> waiting_;
};

/// Parts in one stratum are joined.
Pairing::Shares shares_of(const Stand& before, const Stand& after);

/// Numbers that agree to 12 digits have one text.
std::string compared_text(Datum value);

/// Calls `visit(before, after)` for each fragment that either model keeps, with null for a model that leaves it out.
template <class Visit>
void for_each_fragment_of_both(ModelRun& before, ModelRun& after, Visit visit) {
  std::span<const Stand> old_left(before.stands().all);
  std::span<const Stand> new_left(after.stands().all);
  while (!old_left.empty() || !new_left.empty()) {
    const bool in_old = new_left.empty() || (!old_left.empty() && old_left[0].place <= new_left[0].place);
    const bool in_new = old_left.empty() || (!new_left.empty() && new_left[0].place <= old_left[0].place);
    visit(in_old ? old_left.data() : nullptr, in_new ? new_left.data() : nullptr);
    old_left = old_left.subspan(in_old ? 1 : 0);
    new_left = new_left.subspan(in_new ? 1 : 0);
  }
}

/// Fragments with equal fields in both models have one such key.
struct PartsKey {
  PartsKey(const Stand& before, const Stand& after) : lists{before.parts.data(), after.parts.data()} {}
  friend bool operator==(const PartsKey&, const PartsKey&) = default;

  struct Hash {
    std::size_t operator()(const PartsKey& key) const {
      return std::hash<const Part*>()(key.lists[0]) * 31 + std::hash<const Part*>()(key.lists[1]);
    }
  };

  std::array<const Part*, 2> lists;
};

}  // namespace pql
