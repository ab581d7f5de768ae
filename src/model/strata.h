// A stratum is one combination of the fields' values. Rules are evaluated once for each.
#pragma once

#include <deque>

#include "model/matcher.h"

namespace pql {

struct StratumTreatment {
  const Treatment* rule;
  std::string label;
  double least_age = 0;
  double greatest_age = 0;
  /// Nothing when they cannot be known.
  std::optional<FieldValues> produced;
  std::optional<FieldValues> next;
  /// In rotations.
  double cost = 1;
  std::vector<std::string> products = {};
};

struct Stratum {
  bool is_managed() const { return !treatments.empty(); }

  FieldValues fields;
  /// Of the fragments that start in it.
  double area = 0;
  /// Those that split it off, whose features it has too.
  std::vector<const Retention*> retentions;
  bool has_track = false;
  std::vector<StratumTreatment> treatments;
  std::vector<const Succession*> successions;
  std::vector<std::string> features;
};

/// A share of a fragment after retention.
struct Part {
  std::size_t stratum;
  double share;
};

class Strata {
 public:
  Strata(const Model& model, RuleRunner& runner, Matcher& matcher, Problems& problems)
      : model_(model), runner_(runner), matcher_(matcher), problems_(problems) {}

  /// The parts of a fragment with these values. Their strata are added if they are new.
  const std::vector<Part>& parts_of(const FieldValues& fields);
  /// Adds every stratum that treatments and successions lead to.
  void add_reachable();
  /// Whether treatments are evaluated, or only counted.
  bool wants_treatments = true;

  std::deque<Stratum> all;

 private:
  std::size_t find_or_add(const FieldValues& fields);
  StratumTreatment apply(const Treatment& treatment, const FieldValues& fields);
  std::optional<FieldValues> kept(std::optional<FieldValues> fields);
  void refuse_if_too_many(std::size_t initial, Place place);

  const Model& model_;
  RuleRunner& runner_;
  Matcher& matcher_;
  Problems& problems_;
  Arena values_;
  std::size_t value_bytes_ = 0;
  std::unordered_map<std::string, std::size_t> by_key_;
  std::unordered_map<std::string, std::vector<Part>> parts_by_key_;
};

}  // namespace pql
