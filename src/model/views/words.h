// How the views word numbers, ages, fields and treatments.
#pragma once

#include "model/eval/strata.h"

namespace pql {

/// To six digits, but with all of its whole part.
std::string rounded(double value);
/// As it would be typed, but a whole number has no point or exponent.
std::string field_literal(Datum value);
/// `at age 40`, `from age 80`, `at ages 40 to 60 and 90 to 120`.
std::string ages_text(const Known<AgeRanges>& ages);
/// What a treatment does to the stand's age: `sets the age to 0`, `keeps the age`.
std::string age_after(const StratumTreatment& treatment);
/// `origin = 'planted'` for each field that differs. It may be empty.
std::string changed_fields(const CompiledModel& model, const FieldValues& from, const FieldValues& to);
/// `the same stratum`, or `the stratum with origin = 'planted'`.
std::string next_stratum_text(const CompiledModel& model, const FieldValues& from, const FieldValues& to);

/// Labels that differ in just one of their parts between dots, or a single label.
struct LikeLabels {
  /// With `*` for that part.
  std::string pattern;
  /// The labels' positions, and what each has for the `*`.
  std::vector<std::pair<std::size_t, std::string_view>> members;
};

/// Folds every `least` or more like labels. The groups are in the order of their first members.
std::vector<LikeLabels> fold_labels(std::span<const std::string_view> labels, std::size_t least);

}  // namespace pql
