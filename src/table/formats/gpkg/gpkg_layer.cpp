#include "table/formats/gpkg/gpkg_layer.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/io/layers.h"

namespace pql {
namespace {

Stored stored_as(std::string_view sql_type) {
  using enum Stored::Kind;
  const std::string type = to_upper(sql_type);
  const auto has = [&](std::string_view part) { return type.find(part) != std::string::npos; };
  if (has("BOOL")) return {boolean};
  if (has("INT") && !has("POINT")) return {whole, has("TINY") ? 8 : has("SMALL") ? 16 : has("MEDIUM") ? 32 : 64};
  if (type == "FLOAT") return {float32};
  if (has("REAL") || has("FLOA") || has("DOUB")) return {number};
  // A view's computed columns have no type.
  if (type.empty() || has("NUMERIC") || has("DECIMAL")) return {untyped};
  if (type == "DATE") return {date};
  if (type == "DATETIME") return {timestamp};
  if (has("BLOB")) return {binary};
  const std::string length = type.substr(type.find('(') + 1, type.find(')') - type.find('(') - 1);
  return {.kind = text, .width = static_cast<std::size_t>(std::max<std::int64_t>(parse_whole(length).value_or(0), 0))};
}

/// Outside a GeoPackage, a float has 64 bits, and a type that SQLite does not know may hold numbers.
Stored stored_in_plain_file(std::string_view sql_type) {
  const Stored stored = stored_as(sql_type);
  const std::string type = to_upper(sql_type);
  const auto has = [&](std::string_view part) { return type.find(part) != std::string::npos; };
  if (stored.kind == Stored::Kind::float32) return {Stored::Kind::number};
  if (stored.kind == Stored::Kind::whole) return {Stored::Kind::whole, 64};
  if (type == "TIMESTAMP") return {Stored::Kind::timestamp};
  return stored.kind == Stored::Kind::text && !has("CHAR") && !has("CLOB") && !has("TEXT") ? Stored() : stored;
}

std::vector<std::string> listed_layers(const Database& database) {
  std::vector<std::string> names = database.texts(
      "SELECT table_name FROM gpkg_contents WHERE lower(data_type) IN ('features', 'attributes', 'aspatial') "
      "AND table_name != 'ogr_empty_table' ORDER BY table_name = 'layer_styles', table_name");
  std::erase_if(names, [&](const std::string& name) { return !database.has_table(name); });
  return names;
}

std::string choose_layer(const Database& database, bool is_geopackage, const std::string& file,
                         const std::string& asked) {
  const std::vector<std::string> names = is_geopackage ? listed_layers(database) : user_tables(database);
  const auto holds_data = [&](std::size_t i) {
    try {
      // QGIS keeps the colours of its layers in layer_styles.
      return names[i] != "layer_styles" && !database.texts("SELECT 1 FROM " + sql_name(names[i]) + " LIMIT 1").empty();
    } catch (const Error&) {
      return true;  // the user hears of the fault on choosing that layer
    }
  };
  return names[Layers{file, is_geopackage ? "layer" : "table", names, holds_data}.choose(asked)];
}

CoordinateSystem read_coordinate_system(const Database& database, std::int64_t id) {
  // The ids -1 and 0 stand for undefined systems.
  if (id == -1 || id == 0 || !database.has_table("gpkg_spatial_ref_sys")) return {};
  const bool has_wkt2 =
      contains(database.texts("SELECT name FROM pragma_table_info('gpkg_spatial_ref_sys')"), "definition_12_063");
  Statement row(database, fmt::format("SELECT definition, {}, upper(organization), organization_coordsys_id "
                                      "FROM gpkg_spatial_ref_sys WHERE srs_id = {}",
                                      has_wkt2 ? "definition_12_063" : "''", id));
  if (!row.step()) return {};
  const std::string_view wkt = same_word(row[0].text(), "undefined") ? row[1].text() : row[0].text();
  CoordinateSystem system = coordinate_system_of(same_word(wkt, "undefined") ? "" : wkt);
  if (row[2].text().empty() || row[2].text() == "NONE") return system;
  return {std::move(system.wkt), std::string(row[2].text()), row[3].integer()};
}

}  // namespace

GpkgLayer::GpkgLayer(const Database& database, const std::string& file, const std::string& asked)
    : is_in_geopackage(database.has_table("gpkg_contents")),
      name(choose_layer(database, is_in_geopackage, file, asked)) {
  if (is_in_geopackage && database.has_table("gpkg_geometry_columns")) read_geometry(database);
  read_columns(database, file);
}

void GpkgLayer::read_geometry(const Database& database) {
  Statement row(database,
                "SELECT column_name, geometry_type_name, z, m, srs_id FROM gpkg_geometry_columns "
                "WHERE table_name = ?1 COLLATE NOCASE "
                "AND lower(column_name) IN (SELECT lower(name) FROM pragma_table_xinfo(?1))",
                name);
  if (!row.step()) return;
  geometry = {.type = {geometry_kind_named(row[1].text()), row[2].integer() == 1, row[3].integer() == 1},
              .system = read_coordinate_system(database, row[4].integer()),
              .name = std::string(row[0].text())};
}

void GpkgLayer::read_columns(const Database& database, const std::string& file) {
  const auto holds = [&](const std::string& sql) { return !database.texts(sql, name).empty(); };
  const std::string schema_row = "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE AND ";
  is_view = holds(schema_row + "(type = 'view' OR sql LIKE 'CREATE VIRTUAL%')");
  // A primary key that has no index of its own is the row id.
  const bool is_in_row_id_order = !is_view && !holds("SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'");
  std::vector<std::string> keys;
  for (Statement info(database, "SELECT name, type, pk FROM pragma_table_xinfo(?)", name); info.step();) {
    SourceColumn column{std::string(info[0].text()),
                        (is_in_geopackage ? stored_as : stored_in_plain_file)(info[1].text())};
    if (geometry && same_word(column.name, geometry->name)) continue;
    if (!is_utf8(column.name))
      throw Error(ErrorKind::data, fmt::format("a column name in {} is not valid UTF-8", file));
    if (info[2].integer() != 0) {
      keys.push_back(sql_name(column.name));
      column.is_key = is_in_row_id_order;
      // The row number that a program adds is no attribute; a key of any other name may mean something.
      column.is_hidden = is_in_geopackage && (same_word(column.name, "fid") || column.name == spare_key_name);
    }
    columns.push_back(std::move(column));
  }
  if (is_in_row_id_order) row_id = keys.empty() ? "_rowid_" : keys[0];
  if (is_in_row_id_order && keys.empty()) keys.push_back(row_id);
  // A view's key is its first column, by the standard. A view that sorts its rows keeps that order.
  if (is_view && !columns.empty() && !holds(schema_row + "sql LIKE '%ORDER BY%'")) {
    const auto named = std::ranges::find_if(columns, [](const SourceColumn& column) {
      return same_word(column.name, "fid") || same_word(column.name, "ogc_fid");
    });
    const SourceColumn& key = named != columns.end() ? *named : columns[0];
    if (key.stored.kind == Stored::Kind::whole) keys = {sql_name(key.name)};
  }
  if (!keys.empty()) order_clause = " ORDER BY " + joined(keys, ", ");
}

std::vector<std::string> user_tables(const Database& database) {
  return database.texts(
      "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name != 'ogr_empty_table' AND NOT "
      "(name GLOB 'gpkg_*' OR name GLOB 'rtree_*' OR name GLOB 'sqlite_*') ORDER BY name");
}

}  // namespace pql
