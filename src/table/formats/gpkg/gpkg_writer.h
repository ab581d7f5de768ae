#pragma once

#include "table/writer.h"

namespace pql {

/// `gpkg`: one layer, named for the file, with a spatial index if its rows have geometry.
std::unique_ptr<Writer> make_gpkg_writer(const WriterSetup& setup);

}  // namespace pql
