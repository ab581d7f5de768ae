#include "table/formats/arrow/geoarrow.h"

#include <fmt/format.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/formats/gpkg/database.h"
#include "table/io/packing.h"

namespace pql {

CoordinateSystem geoarrow_system(const std::string& json) {
  if (json.empty()) return {};
  // SQLite is the JSON parser that is at hand.
  const Database parser = Database::in_memory();
  const auto extract = [&](const std::string& from, const std::string& what) {
    return parser.texts("SELECT CASE WHEN json_valid(?1) THEN " + what + " END", from).at(0);
  };
  const std::string crs = extract(json, "json_extract(?1, '$.crs')");
  const std::string projjson = extract(crs, "json(?1)");
  const std::string text =
      projjson.empty() ? crs
                       : extract(crs, "json_extract(?1, '$.id.authority') || ':' || json_extract(?1, '$.id.code')");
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
