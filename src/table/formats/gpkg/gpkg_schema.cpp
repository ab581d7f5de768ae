#include "table/formats/gpkg/gpkg_schema.h"

#include <fmt/format.h>

#include "core/text.h"
#include "core/unicode.h"
#include "table/formats/gpkg/gpkg_layer.h"
#include "table/formats/gpkg/spatial_index.h"
#include "table/text/encoding.h"

namespace pql {
namespace {

// The columns and the three coordinate systems are those that the standard requires. Its id is GPKG in ASCII.
constexpr const char* standard_tables = R"sql(
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
  srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
  organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
INSERT INTO gpkg_spatial_ref_sys VALUES
  ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
  ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL),
  ('WGS 84', 4326, 'EPSG', 4326,
   'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],' ||
   'UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]', NULL);
CREATE TABLE gpkg_contents (
  table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
  last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
CREATE TABLE gpkg_geometry_columns (
  table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
  z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
CREATE TABLE gpkg_extensions (
  table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL, definition TEXT NOT NULL, scope TEXT NOT NULL,
  UNIQUE (table_name, column_name, extension_name));
)sql";

// The second version of well-known text has a column of its own.
constexpr const char* wkt2_extension = R"sql(
ALTER TABLE gpkg_spatial_ref_sys ADD COLUMN definition_12_063 TEXT NOT NULL DEFAULT 'undefined';
INSERT INTO gpkg_extensions VALUES ('gpkg_spatial_ref_sys', 'definition_12_063', 'gpkg_crs_wkt',
  'http://www.geopackage.org/spec120/#extension_crs_wkt', 'read-write');
)sql";

std::string sql_type_of(const OutputField& field) {
  const Stored& stored = field.stored;
  if (field.type == Type::boolean()) return "BOOLEAN";
  if (field.is_whole && (field.type != Type::integer() || stored.bits == 64)) return "INTEGER";
  if (field.is_whole) return stored.bits == 8 ? "TINYINT" : stored.bits == 16 ? "SMALLINT" : "MEDIUMINT";
  if (field.type == Type::number()) return stored.kind == Stored::Kind::float32 ? "FLOAT" : "REAL";
  switch (stored.kind) {
    case Stored::Kind::date: return "DATE";
    case Stored::Kind::timestamp: return "DATETIME";
    case Stored::Kind::binary: return "BLOB";
    default:
      return stored.kind == Stored::Kind::text && stored.width > 0 ? fmt::format("TEXT({})", stored.width) : "TEXT";
  }
}

/// The kind that all rows have, or else the general one. Many files declare polygons and hold multipolygons too.
GeometryKind kind_for_layer(GeometryKind declared, unsigned kinds) {
  if (kinds == 0) return declared < GeometryKind::curve ? declared : GeometryKind::any;
  return std::has_single_bit(kinds) ? static_cast<GeometryKind>(std::countr_zero(kinds)) : GeometryKind::any;
}

}  // namespace

void GeometryCensus::add(const Geometry& geometry, const Box& geometry_bounds) {
  const GeometryType type = geometry.type;
  add({1, type.has_z ? 1U : 0U, type.has_m ? 1U : 0U, bit_of(type.kind), geometry.kinds, geometry_bounds});
}

void GeometryCensus::add(const GeometryCensus& other) {
  count += other.count;
  with_z += other.with_z;
  with_m += other.with_m;
  kinds |= other.kinds;
  member_kinds |= other.member_kinds;
  bounds.add(other.bounds);
}

GpkgSchema::GpkgSchema(const Database& database, const WriterSetup& setup, std::string layer)
    : database_(database), fields_(setup.fields), layer_(std::move(layer)), names_(distinct_names(setup, true)) {
  const auto unused_name = [&](std::string name, std::string_view spare) {
    const auto is_taken = [&] { return std::ranges::count(names_, fold_case(name), fold_case) > 0; };
    if (is_taken()) name = spare;
    while (is_taken()) name += '_';
    return name;
  };
  const auto key = std::ranges::find(fields_, true, &OutputField::is_key);
  key_name_ = key != fields_.end() ? names_[static_cast<std::size_t>(key - fields_.begin())]
                                   : unused_name("fid", spare_key_name);
  database.execute(standard_tables);
  if (const std::optional<GeometryColumn>& geometry = setup.source.geometry) {
    const bool keeps_name = !geometry->name.empty() && !same_word(geometry->name, key_name_);
    geometry_name_ = unused_name(keeps_name ? geometry->name : "geom", "geometry");
    declared_ = geometry->type;
    register_system(geometry->system);
  }
  database.execute(table_sql(kind_for_layer(declared_.kind, 0)));
  // The date is fixed, so that equal layers are equal files.
  Statement(database,
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change) "
            "VALUES (?1, ?2, ?1, '2000-01-01T00:00:00.000Z')")
      .run(layer_, std::string_view(geometry_name_.empty() ? "attributes" : "features"));
}

void GpkgSchema::register_system(const CoordinateSystem& system) {
  // Ids from here up are not EPSG's.
  constexpr std::int32_t own_id = 100000;
  const bool is_epsg = system.authority == "EPSG" && system.code > 0 && system.code < own_id;
  // Other programs need a definition, except for a code of EPSG's.
  const int version = system.wkt_version();
  if (version == 0 && !is_epsg) return;
  system_id_ = is_epsg ? static_cast<std::int32_t>(system.code) : own_id;
  const std::string name = system.name();
  Bytes definition;  // a .prj may be in Windows' code page
  Decoder(is_utf8(system.wkt) ? "UTF-8" : "Windows-1252").decode(system.wkt, definition);
  const bool has_authority = !system.authority.empty();
  Statement(database_, "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)")
      .run(name.empty() ? "Unnamed" : name, std::int64_t{system_id_}, has_authority ? system.authority : "NONE",
           has_authority ? system.code : std::int64_t{own_id},
           version == 1 ? definition.view() : std::string_view("undefined"));
  if (version != 2) return;
  database_.execute(wkt2_extension);
  Statement(database_, "UPDATE gpkg_spatial_ref_sys SET definition_12_063 = ? WHERE srs_id = ?")
      .run(definition.view(), std::int64_t{system_id_});
}

std::string GpkgSchema::table_sql(GeometryKind kind) const {
  std::string sql = fmt::format("CREATE TABLE {} ({} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", schema_name(layer_),
                                schema_name(key_name_));
  if (!geometry_name_.empty()) sql += fmt::format(", {} {}", schema_name(geometry_name_), name_of(kind));
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    if (names_[i] != key_name_) sql += fmt::format(", {} {}", schema_name(names_[i]), sql_type_of(fields_[i]));
  }
  return sql + ")";
}

std::string GpkgSchema::insert_sql() const {
  std::vector<std::string> columns(names_.size());
  std::ranges::transform(names_, columns.begin(), schema_name);
  if (!geometry_name_.empty()) columns.push_back(schema_name(geometry_name_));
  if (columns.empty()) return fmt::format("INSERT INTO {} DEFAULT VALUES", schema_name(layer_));
  return fmt::format("INSERT INTO {} ({}) VALUES ({})", schema_name(layer_), joined(columns, ", "),
                     joined(std::vector<std::string>(columns.size(), "?"), ", "));
}

void GpkgSchema::register_extension(std::string_view name, std::string_view section, std::string_view scope) const {
  Statement(database_, "INSERT INTO gpkg_extensions VALUES (?, ?, ?, 'http://www.geopackage.org/spec120/#' || ?, ?)")
      .run(layer_, geometry_name_, name, section, scope);
}

void GpkgSchema::register_geometry(const GeometryCensus& census, std::vector<BoxTree::Entry> boxes) const {
  const GeometryKind kind = kind_for_layer(declared_.kind, census.kinds);
  // 0 means that no row has the coordinate, 1 that every row has it, and 2 that some do.
  const auto use_of = [&](std::uint64_t rows, bool is_declared) -> std::int64_t {
    if (census.count == 0) return is_declared ? 1 : 0;
    return rows == 0 ? 0 : rows == census.count ? 1 : 2;
  };
  Statement(database_, "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, ?)")
      .run(layer_, geometry_name_, name_of(kind), std::int64_t{system_id_}, use_of(census.with_z, declared_.has_z),
           use_of(census.with_m, declared_.has_m));
  Statement(database_, "UPDATE gpkg_contents SET srs_id = ?").run(std::int64_t{system_id_});
  if (const Box& box = census.bounds; !box.is_empty()) {
    Statement(database_, "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?")
        .run(box.min_x, box.min_y, box.max_x, box.max_y);
  }
  for (unsigned curves = (census.member_kinds | bit_of(kind)) & curved_kinds; curves != 0; curves &= curves - 1) {
    register_extension(fmt::format("gpkg_geom_{}", name_of(static_cast<GeometryKind>(std::countr_zero(curves)))),
                       "extension_geometry_types", "read-write");
  }
  register_extension("gpkg_rtree_index", "extension_rtree", "write-only");
  write_spatial_index(database_, layer_, geometry_name_, key_name_, std::move(boxes));
  // A column's declared type does not affect how its blobs are stored, so it can be corrected in place.
  database_.execute("PRAGMA writable_schema = ON");
  Statement(database_, "UPDATE sqlite_master SET sql = ? WHERE type = 'table' AND name = ?")
      .run(table_sql(kind), layer_);
}

}  // namespace pql
