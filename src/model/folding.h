#pragma once

#include <vector>

#include "pql/model.h"

namespace pql {

/// Folds warnings with one message into the first, and so many warnings with one code. It keeps the others' places.
std::vector<ModelProblem> fold_like_warnings(std::vector<ModelProblem> problems);

}  // namespace pql
