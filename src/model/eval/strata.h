// A stratum is one combination of the fields' values. Rules are evaluated once for each.
#pragma once

#include <deque>

#include "model/eval/inventory.h"
#include "model/heartbeat.h"

namespace pql {

/// Whole ages from `first` to `second`, both included. The ranges rise and do not touch.
using AgeRanges = std::vector<std::pair<double, double>>;

/// A treatment, or a package of it, as it is for one stratum.
struct StratumTreatment {
  const Treatment* rule = nullptr;
  const Package* package = nullptr;
  std::string label;
  /// As the model gives it: `MANAGED` and `UNMANAGED` keep the treatment from the scheduler.
  std::string manual;
  double min_age = 0;
  double max_age = 0;
  Known<AgeRanges> ages;
  /// The new age is the old one plus the offset, rather than the offset itself.
  bool is_relative = false;
  Known<double> offset;
  Known<double> retain;
  Known<FieldValues> produced;
  /// The selects that those values match.
  SelectMatches matches;
  Known<FieldValues> next;
  /// Empty too when the next stratum lies beyond `maxrotation`.
  std::optional<std::size_t> next_stratum;
};

struct StratumSuccession {
  const Succession* rule = nullptr;
  /// A second one that matches too, and is not followed.
  const Succession* rival = nullptr;
  Known<double> breakup;
  Known<double> renew;
  /// Negative for none.
  Known<double> initial_age_limit = -1;
  Known<FieldValues> next;
  std::optional<std::size_t> next_stratum;
};

struct Stratum {
  bool is_managed() const;
  /// The age at which a fragment of this age starts.
  double initial_age(double age) const;

  FieldValues fields;
  /// The retention that split it off, if that has features. A stratum with the same fields may lack them.
  const Retention* retention = nullptr;
  SelectMatches matches = {};
  /// Of the fragments that start in it.
  double area = 0;
  /// Their different ages, rising.
  std::vector<std::int32_t> initial_ages;
  bool has_track = false;
  std::vector<StratumTreatment> treatments;
  std::optional<StratumSuccession> succession;
};

/// A share of a fragment after retention.
struct Part {
  std::size_t stratum;
  double share;
};

/// A retention that matched a fragment.
struct RetentionStep {
  const Select* select;
  const Retention* retention;
  double factor;
  /// Nothing when it took no area.
  std::optional<Part> part;
};

/// What the retentions make of the fragments of one start.
struct Split {
  std::span<const Part> parts;
  std::span<const RetentionStep> steps;
};

struct Strata {
  enum class Reach {
    /// Only those that fragments start in, and only as much of them as says which are managed, and their initial ages.
    initial,
    /// Also every one that treatments and successions lead to. The initial ones come first, in the same order.
    all
  };

  Strata(const CompiledModel& compiled, const Inventory& fragments, Problems earlier, Reach reach,
         const Heartbeat& heartbeat);
  Strata(const Strata&) = delete;
  Strata& operator=(const Strata&) = delete;

  std::span<const Part> parts_of(const Stand& stand) const { return splits[stand.start].parts; }

  const CompiledModel& model;
  const Inventory& inventory;
  Problems problems;
  std::deque<Stratum> all;
  /// For each start.
  std::vector<Split> splits;
  /// For each select, whether a stratum, a treatment's products or a start may match it.
  std::vector<bool> is_reached;
  /// The age at which the Matrix Builder ends the curves of a stratum without a succession.
  double last_age = 0;
  /// There are no fragments, or a select or a treatment is not known.
  bool may_be_incomplete = true;
  /// What the strata and the splits point to.
  Arena values;
};

/// Ages are followed no further from 0 than this.
constexpr double age_bound = 20'000;

inline std::int32_t bounded_age(double age) {
  return static_cast<std::int32_t>(std::clamp(age, -age_bound, age_bound));
}

}  // namespace pql
