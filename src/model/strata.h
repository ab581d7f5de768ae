// A stratum is one combination of the fields' values. Rules are evaluated once for each.
#pragma once

#include <bitset>
#include <deque>

#include "model/matcher.h"
#include "query/summary/groups.h"

namespace pql {

/// Whole ages from `first` to `second`, both included. The ranges rise and do not touch.
using AgeRanges = std::vector<std::pair<double, double>>;

/// A treatment, or a package of it, as it is for one stratum. What is optional is empty when it cannot be known.
struct StratumTreatment {
  const Treatment* rule = nullptr;
  const Package* package = nullptr;
  std::string label;
  /// As the model gives it: `MANAGED` and `UNMANAGED` keep the treatment from the scheduler.
  std::string manual;
  double least_age = 0;
  double greatest_age = 0;
  /// Set when the stratum's attributes are gathered.
  std::optional<AgeRanges> ages;
  /// The new age is the old one plus the offset, rather than the offset itself.
  bool is_relative = false;
  std::optional<double> offset;
  std::optional<double> retain;
  std::optional<FieldValues> produced;
  std::optional<FieldValues> next;
  /// Also empty when the next stratum lies beyond `maxrotation`.
  std::optional<std::size_t> next_stratum;
};

struct StratumSuccession {
  const Succession* rule = nullptr;
  /// A second one that matches too, and is not followed.
  const Succession* rival = nullptr;
  std::optional<double> breakup;
  std::optional<double> renew;
  /// Negative for none.
  double initial_age_limit = -1;
  std::optional<std::size_t> next_stratum;
};

struct Stratum {
  bool is_managed() const;
  /// The age at which a fragment of this age starts.
  double initial_age(double age) const;

  FieldValues fields;
  /// The retention that split it off, if that has features. A stratum with the same fields may lack them.
  const Retention* retention = nullptr;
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

class Strata {
 public:
  /// Without `wants_treatments`, only as much is evaluated as says which strata are managed, and their initial ages.
  Strata(const Model& model, RuleRunner& runner, Matcher& matcher, Problems& problems, bool wants_treatments)
      : model_(model), runner_(runner), matcher_(matcher), problems_(problems), wants_treatments_(wants_treatments) {}

  /// Adds a fragment, and the strata of its parts if they are new. `age` is NaN when it is missing.
  std::span<const Part> add_fragment(const FieldValues& fields, double age, double area);
  /// The parts of a fragment with these fields. Unless it is null, `steps` gets how they came about.
  std::vector<Part> parts_of(const FieldValues& fields, std::vector<RetentionStep>* steps = nullptr);
  /// Gives the strata their areas and initial ages.
  void end_fragments();
  /// Adds every stratum that treatments and successions lead to.
  void add_reachable();
  /// The age at which the Matrix Builder ends the curves of a stratum without a succession.
  double last_age_without_succession() const;

  std::deque<Stratum> all;

 private:
  using Key = std::pair<std::string, const Retention*>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const { return std::hash<std::string>()(key.first); }
  };

  /// The fragments that have one combination of values. It is kept small, since each fragment touches one.
  struct Start {
    std::span<const Part> parts;
    double area = 0;
    /// The usual ages. Any other goes straight to the strata.
    std::bitset<512> ages = {};
  };

  void add_initial_age(std::span<const Part> parts, double age);
  std::size_t find_or_add(const FieldValues& fields, const Retention* retention);
  void add_treatment(const Treatment& rule, Stratum& stratum);
  void add_succession(const Succession& rule, Stratum& stratum);
  std::optional<FieldValues> kept(std::optional<FieldValues> fields);
  void refuse_if_too_many(std::size_t initial, Place place);

  const Model& model_;
  RuleRunner& runner_;
  Matcher& matcher_;
  Problems& problems_;
  bool wants_treatments_;
  Arena values_;
  std::size_t value_bytes_ = 0;
  double oldest_ = 0;
  std::unordered_map<Key, std::size_t, KeyHash> by_key_;
  Groups start_keys_{{}};
  std::vector<Start> starts_;
  Arena parts_;
};

/// Ages are followed no further from 0 than this.
constexpr double age_bound = 20'000;

inline std::int32_t bounded_age(double age) {
  return static_cast<std::int32_t>(std::clamp(age, -age_bound, age_bound));
}

}  // namespace pql
