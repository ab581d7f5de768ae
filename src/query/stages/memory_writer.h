#pragma once

#include "table/writer.h"

namespace pql {

/// The format whose rows go into `loaded`, in place of what that held.
OutputFormat memory_format(LookupTable& loaded);

}  // namespace pql
