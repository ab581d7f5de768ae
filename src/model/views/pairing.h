// Which stratum of the new model is which of the old.
//
// Strata are the same if the fields that both models have are equal. Where those do not tell them apart, as after a
// field has been added or renamed, the fragments do: the strata in which one fragment starts are paired, and so are
// those that one treatment or succession leads to from a pair. Two strata that each model alone has are paired in that
// way too, as counterparts, so that a value with a new spelling hides no other change.
#pragma once

#include "model/checks/examiner.h"

namespace pql {

/// The old model's and the new one's.
using Sides = std::array<Examiner*, 2>;

/// A fragment in the old model and in the new. It is null in one that lacks it.
using StandPair = std::array<const Stand*, 2>;

class Pairing {
 public:
  /// A stratum of the old model and one of the new. A `side` is an index into it.
  using Pair = std::array<std::size_t, 2>;
  /// A fragment's share in each of its strata, in the order of its parts.
  using Shares = std::array<std::vector<Part>, 2>;

  /// With `shares_fragments`, a fragment is known by its row, and otherwise by its block.
  Pairing(Sides sides, bool shares_fragments);

  /// The text of the fields that both models have.
  std::string key_of(std::size_t side, const FieldValues& values) const;
  /// Whether the other model has this very stratum, and not just a counterpart.
  bool is_shared(std::size_t side, std::size_t stratum) const { return is_shared_[side][stratum]; }
  /// The positions of a fragment's parts that are the same in both. Each part is in one at most.
  std::vector<Pair> same_parts(const Shares& shares) const;

  /// Parts in one stratum are joined.
  Shares shares_of(const Stand& before, const Stand& after) const;

  /// Each fragment that either model keeps.
  std::vector<StandPair> stands;
  /// For each field that both have, its position in each.
  std::vector<Pair> fields;
  bool fields_differ = false;
  /// A stratum may be in several.
  std::set<Pair> pairs;

 private:
  // In stand_pairs.cpp.
  void pair_stands(bool shares_fragments);

  void pair_by_key();
  void pair_twins(const std::array<std::vector<std::size_t>, 2>& twins);
  void follow_fragments(bool takes_counterparts);
  void follow_treatments(bool takes_counterparts);
  void add(Pair pair, bool are_counterparts);
  void add_if_fit(std::optional<std::size_t> before, std::optional<std::size_t> after, bool takes_counterparts);

  Sides sides_;
  std::array<std::vector<std::string>, 2> keys_;
  std::array<std::vector<bool>, 2> is_shared_;
  std::vector<Pair> waiting_;
};

/// Numbers that agree to 12 digits have one text.
std::string compared_text(Datum value);

/// Fragments with equal fields in both models have one such key.
inline std::uint64_t starts_of(const Stand& before, const Stand& after) {
  return std::uint64_t{before.start} << 32 | after.start;
}

}  // namespace pql
