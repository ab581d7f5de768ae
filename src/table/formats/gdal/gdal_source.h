// The formats that the user's GDAL reads. Its rows come in as an Arrow stream.
#pragma once

#include "table/io/input.h"

namespace pql {

/// A file geodatabase, or a GeoJSON, FlatGeobuf or Parquet file.
std::unique_ptr<Source> open_with_gdal(const Input& input, const ReadOptions& options, const Tuning& tuning);

}  // namespace pql
