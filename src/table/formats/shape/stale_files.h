#pragma once

#include <string>
#include <vector>

namespace pql {

/// The indexes beside a shapefile or a dBase table that would make a GIS find the wrong rows once it is replaced.
std::vector<std::string> stale_indexes(const std::string& path, bool replaces_shapes);

}  // namespace pql
