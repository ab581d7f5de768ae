// Which stratum of the new model is which of the old.
//
// Strata are the same if the fields that both models have are equal. Where those do not tell them apart, as after a
// field has been added or renamed, the fragments do: the strata in which one fragment starts are paired, and so are
// those that one treatment or succession leads to from a pair.
#pragma once

#include "model/model_run.h"

namespace pql {

class Pairing {
 public:
  using Pair = std::pair<std::size_t, std::size_t>;

  Pairing(ModelRun& before, ModelRun& after);

  /// The text of the fields that both models have. `side` is 0 for the old model and 1 for the new.
  std::string key_of(std::size_t side, const FieldValues& fields) const;
  /// The same, and whether it is a retained part with features of its own.
  const std::string& key_of(std::size_t side, std::size_t stratum) const { return keys_[side][stratum]; }

  /// For each field that both have, its position in each.
  std::vector<std::array<std::size_t, 2>> fields;
  /// In order. A stratum may be in several.
  std::set<Pair> pairs;

 private:
  void pair_by_key(bool follows_fragments);
  void follow_fragments();
  void pair_if_alike(std::optional<std::size_t> before, std::optional<std::size_t> after);

  std::array<ModelRun*, 2> runs_;
  std::array<std::vector<std::string>, 2> keys_;
  std::vector<Pair> waiting_;
};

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

}  // namespace pql
