#pragma once

#include <string>
#include <vector>

#include "tree/program.h"

namespace pql {

/// A call of `curveid`, `attributeid` or `attribute` with a constant, which can be checked without any stratum.
struct ModelReference {
  enum class Kind { curve_id, attribute_id, group_id, label };

  Kind kind;
  std::string name;
  Span span;
};

/// Whether it asks the model for a curve.
bool asks_for_curves(const Program& program);

/// Without those in a branch that can never be taken.
std::vector<ModelReference> model_references(const Program& program);

}  // namespace pql
