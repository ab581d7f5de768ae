// The tables that make a new SQLite file a GeoPackage 1.2 of one layer.
#pragma once

#include "table/formats/gpkg/database.h"
#include "table/geometry/box_tree.h"
#include "table/writer.h"

namespace pql {

/// What some geometries have in common. The layer is declared by it.
struct GeometryCensus {
  void add(const Geometry& geometry, const Box& geometry_bounds);
  void add(const GeometryCensus& other);

  std::uint64_t count = 0;
  std::uint64_t with_z = 0;
  std::uint64_t with_m = 0;
  /// The `bit_of` the geometries' kinds, without and with their members'.
  unsigned kinds = 0;
  unsigned member_kinds = 0;
  Box bounds;
};

class GpkgSchema {
 public:
  /// Creates the layer's table, and the tables that list it.
  GpkgSchema(const Database& database, const WriterSetup& setup, std::string layer);

  /// Its parameters are the fields, and then the geometry if there is any.
  std::string insert_sql() const;
  std::int32_t system_id() const { return system_id_; }
  bool has_system() const { return system_id_ != -1; }

  /// For a layer with geometry, once all its rows are in.
  void register_geometry(const GeometryCensus& census, std::vector<BoxTree::Entry> boxes) const;

 private:
  std::string table_sql(GeometryKind kind) const;
  void register_system(const CoordinateSystem& system);
  void register_extension(std::string_view name, std::string_view section, std::string_view scope) const;

  const Database& database_;
  const std::vector<OutputField>& fields_;
  std::string layer_;
  std::vector<std::string> names_;
  std::string key_name_;
  /// Empty without geometry.
  std::string geometry_name_;
  GeometryType declared_;
  std::int32_t system_id_ = -1;
};

}  // namespace pql
