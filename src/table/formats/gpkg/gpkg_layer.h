// What a GeoPackage says about its layers, or a plain SQLite file about its tables.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "table/formats/gpkg/database.h"
#include "table/source.h"

namespace pql {

struct GpkgLayer {
  /// The layer that is `asked` for, or else the only one with data. `file` is for messages.
  GpkgLayer(const Database& database, const std::string& file, const std::string& asked);

  bool is_in_geopackage;
  std::string name;
  /// Without the geometry.
  std::vector<SourceColumn> columns;
  std::optional<GeometryColumn> geometry;
  bool is_view = false;
  /// The quoted name of the row id, by which a table can be read in ranges. Empty when its rows have another order.
  std::string row_id;
  /// What follows the layer's name in a query that gives all its rows, always in one order.
  std::string order_clause;

 private:
  void read_geometry(const Database& database);
  void read_columns(const Database& database, const std::string& file);
};

/// Its layers and any other tables of the user's, which replacing the file would destroy.
std::vector<std::string> user_tables(const Database& database);

/// The name of the key that pql adds when a column already has the name `fid`.
constexpr std::string_view spare_key_name = "pql_fid";

}  // namespace pql
