#pragma once

#include "query/exec/pipeline.h"

namespace pql {

/// Runs the tasks numbered from 0 to below `count` on the threads of a pass. Each thread makes a worker of its own.
void run_tasks(std::size_t count, unsigned threads,
               const std::function<std::function<void(std::size_t)>()>& make_worker);

}  // namespace pql
