// Not part of the interface: this is here only so that Evaluator can enter its fast path without a call between.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "pql/value.h"

namespace pql::detail {

struct FormulaStep;

struct FormulaEntry {
  /// Missing when the fast path cannot take the row.
  Datum operator()(std::span<const Value> row) const { return row.size() == width ? run(first, row.data()) : Datum(); }

  std::size_t width = SIZE_MAX;
  Datum (*run)(FormulaStep* step, const Value* row) = nullptr;
  FormulaStep* first = nullptr;
};

}  // namespace pql::detail
