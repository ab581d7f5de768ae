#include "table/arrow/geoarrow.h"

#include <fmt/core.h>

#include "core/number_text.h"
#include "core/text.h"
#include "core/value_text.h"
#include "table/gpkg/database.h"
#include "table/packing.h"

namespace pql {

CoordinateSystem geoarrow_system(const std::string& json) {
  if (json.empty()) return {};
  // SQLite is the JSON parser that is at hand.
  const std::vector<std::string> found = Database::in_memory().texts(
      "SELECT CASE WHEN json_valid(crs) THEN json_extract(crs, '$.id.authority') || ':' || json_extract(crs, "
      "'$.id.code') "
      "ELSE crs END FROM (SELECT CASE WHEN json_valid(?1) THEN json_extract(?1, '$.crs') END AS crs)",
      json);
  const std::string& text = found.at(0);
  if (is_one_of('[', text)) return coordinate_system_of(text);
  if (text == "OGC:CRS84") return {"", "EPSG", 4326};
  const std::vector<std::string_view> parts = split_at(text, ':');
  const std::optional<std::int64_t> code = parts.size() == 2 ? parse_whole(parts[1]) : std::nullopt;
  return code ? CoordinateSystem{"", std::string(parts[0]), *code} : CoordinateSystem();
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
  put_text(packed, crs.empty() ? "{}" : fmt::format(R"({{"crs": {}}})", json_string(crs)));
  return std::string(packed.view());
}

}  // namespace pql
