#pragma once

#include "table/formats/gpkg/database.h"
#include "table/geometry/box_tree.h"

namespace pql {

/// Creates the R-tree of a layer, and the triggers that keep it current when another program edits the layer. The ids
/// of the boxes are the rows' keys.
void write_spatial_index(const Database& database, const std::string& layer, const std::string& geometry_column,
                         const std::string& key_column, std::vector<BoxTree::Entry> boxes);

}  // namespace pql
