#pragma once

#include "table/writer.h"

namespace pql {

/// `dbf`, and `shp`, which is a .dbf with the shapes of its rows beside it.
std::unique_ptr<Writer> make_dbf_writer(const WriterSetup& setup);

}  // namespace pql
