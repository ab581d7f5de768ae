#include "table/formats/arrow/geoarrow.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/formats/gpkg/database.h"
#include "table/io/packing.h"

namespace pql {

namespace {

/// SQLite is the JSON parser that is at hand. In `what`, ?1 stands for the text.
std::string from_json(const std::string& json, const std::string& what) {
  return Database::in_memory().texts("SELECT CASE WHEN json_valid(?1) THEN " + what + " END", json).at(0);
}

}  // namespace

std::string primary_geometry_column(const std::string& json) {
  return json.empty() ? "" : from_json(json, "json_extract(?1, '$.primary_column')");
}

CoordinateSystem geoarrow_system(const std::string& json) {
  if (json.empty()) return {};
  const std::string crs = from_json(json, "json_extract(?1, '$.crs')");
  const std::string projjson = from_json(crs, "json(?1)");
  const std::string text =
      projjson.empty() ? crs
                       : from_json(crs, "json_extract(?1, '$.id.authority') || ':' || json_extract(?1, '$.id.code')");
  if (is_one_of('[', text)) return coordinate_system_of(text);
  if (text == "OGC:CRS84") return {"", "EPSG", 4326, projjson};
  const std::vector<std::string_view> parts = split_at(text, ':');
  const std::optional<std::int64_t> code = parts.size() == 2 ? parse_whole(parts[1]) : std::nullopt;
  return code ? CoordinateSystem{"", std::string(parts[0]), *code, projjson} : CoordinateSystem{.projjson = projjson};
}

std::string geoarrow_metadata(const CoordinateSystem& system) {
  const std::string crs = system.wkt.empty() && !system.authority.empty()
                              ? fmt::format("{}:{}", system.authority, system.code)
                              : system.wkt;
  Bytes packed;
  put(packed, std::int32_t{2});
  put_text(packed, "ARROW:extension:name");
  put_text(packed, "geoarrow.wkb");
  put_text(packed, "ARROW:extension:metadata");
  const std::string value = system.projjson.empty() && !crs.empty() ? json_string(crs) : system.projjson;
  put_text(packed, value.empty() ? "{}" : fmt::format(R"({{"crs": {}}})", value));
  return std::string(packed.view());
}

}  // namespace pql
