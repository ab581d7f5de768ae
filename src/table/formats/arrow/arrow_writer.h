#pragma once

#include "table/writer.h"

namespace pql {

/// Fills `output.stream` when it finishes. Until they are read, the batches wait in a spool.
OutputFormat arrow_format(const ArrowOutput& output);

}  // namespace pql
