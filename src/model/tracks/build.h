#pragma once

#include "model/model_run.h"

namespace pql {

/// Writes the Matrix Builder's files for a model that is complete. If it cannot, it abandons the model and writes none.
void build_tracks(ModelRun& run, const std::string& folder);

}  // namespace pql
