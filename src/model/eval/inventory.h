// The fragments as one model reads them: reduced to their different combinations of field values, and as stands.
#pragma once

#include <bitset>

#include "model/eval/fragment_pass.h"
#include "model/eval/stands.h"

namespace pql {

/// The fragments that have one combination of values, before retention. It is kept small, since each fragment touches
/// one.
struct Start {
  double area = 0;
  /// The usual ages.
  std::bitset<512> ages = {};
};

/// A column of the fragments that the model's input compares with constant texts.
struct TestedColumn {
  std::string name;
  /// The constants that no row holds.
  std::set<std::string, std::less<>> absent = {};
  /// While there are some, the area with each of its first different values.
  std::map<std::string, double, std::less<>> areas = {};
};

struct Inventory {
  /// `line 12 of fragments.csv`.
  std::string describe_fragment(RowLocation place) const { return source->describe_row(place); }
  double area() const;

  /// Null without fragments.
  const Source* source = nullptr;
  /// Those that are not excluded.
  std::uint64_t fragments = 0;
  std::vector<Start> starts = {};
  /// For each start.
  std::vector<FieldValues> fields = {};
  /// Each age that its start has no bit for.
  std::set<std::pair<std::size_t, double>> rare_ages = {};
  /// In the order of the fragments, if they were asked for.
  std::vector<Stand> stands = {};
  /// By their columns in the plan.
  std::map<std::size_t, TestedColumn> tested_columns = {};
  /// The texts of the fields and the blocks.
  Arena values = Arena();
};

/// A rule of the model that fails on some fragment is reported, and marked as unknown.
Inventory read_inventory(CompiledModel& model, const Plan& plan, bool keeps_stands, Problems& problems);

}  // namespace pql
