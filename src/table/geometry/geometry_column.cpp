#include "table/geometry/geometry_column.h"

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/geometry/shape_record.h"
#include "table/geometry/wkb.h"

namespace pql {
namespace {

/// By the names that a .prj gives their datums. Without its code, other programs take such a system for a different
/// one, since EPSG puts the latitude first.
constexpr std::pair<std::string_view, std::int64_t> systems_in_degrees[] = {
    {"D_WGS_1984", 4326},
    {"D_North_American_1983", 4269},
    {"D_North_American_1927", 4267},
    {"D_North_American_1983_CSRS", 4617},
    {"D_ETRS_1989", 4258},
    {"D_GDA_1994", 4283},
    {"D_NZGD_2000", 4167},
    {"D_SIRGAS_2000", 4674},
};

std::optional<std::int64_t> code_of_system_in_degrees(std::string_view wkt) {
  // GEOGCS["name",DATUM["name",SPHEROID["name",...]],PRIMEM["Greenwich",0.0],UNIT["Degree",...]]
  const std::vector<std::string_view> pieces = split_at(wkt, '"');
  if (pieces.size() != 11 || pieces[0] != "GEOGCS[" || pieces[7] != "Greenwich" || !same_word(pieces[9], "Degree"))
    return {};
  for (const auto& [datum, code] : systems_in_degrees) {
    if (same_word(datum, pieces[3])) return code;
  }
  return {};
}

}  // namespace

std::string CoordinateSystem::name() const {
  const std::vector<std::string_view> pieces = split_at(wkt, '"');
  return pieces.size() > 2 && is_utf8(pieces[1]) ? std::string(pieces[1]) : "";
}

int CoordinateSystem::wkt_version() const {
  const std::string keyword = to_upper(trimmed(std::string_view(wkt).substr(0, wkt.find_first_of("[("))));
  if (!std::ranges::all_of(keyword, [](char c) { return is_ascii_letter(c) || c == '_'; })) return 0;
  return keyword.ends_with("CRS") ? 2 : keyword.ends_with("CS") ? 1 : 0;
}

std::string CoordinateSystem::prj_text() const {
  // A datum shift is no part of a .prj, and GDAL fails on some. The authority's code implies it.
  std::string text = wkt;
  for (const std::string_view shift : {",TOWGS84[", R"(,EXTENSION["PROJ4_GRIDS")"}) {
    const std::size_t start = text.find(shift);
    const std::size_t end = text.find(']', start);
    if (end != std::string::npos && !authority.empty()) text.erase(start, end + 1 - start);
  }
  return text;
}

CoordinateSystem coordinate_system_of(std::string_view wkt) {
  if (wkt.starts_with(utf8_byte_order_mark)) wkt.remove_prefix(utf8_byte_order_mark.size());
  wkt = trimmed(wkt.substr(0, wkt.find('\0')));
  CoordinateSystem system{std::string(wkt)};
  if (const std::optional<std::int64_t> code = code_of_system_in_degrees(wkt)) return {system.wkt, "EPSG", *code};
  // The authority of the whole system comes last, as in PROJCS[...,AUTHORITY["EPSG","3005"]].
  constexpr std::string_view keyword = "AUTHORITY[";
  const std::size_t start = wkt.rfind(keyword);
  if (start != std::string_view::npos) {
    const std::vector<std::string_view> pieces = split_at(wkt.substr(start + keyword.size()), '"');
    const std::optional<std::int64_t> code = pieces.size() == 5 ? parse_whole(pieces[3]) : std::nullopt;
    if (code && std::ranges::count(pieces[4], ']') == 2 && !is_one_of(',', pieces[4]))
      return {system.wkt, to_upper(pieces[1]), *code};
  }
  return system;
}

void GeometryColumn::decode(std::string_view bytes, Geometry& geometry) const {
  encoding == Encoding::shape ? read_shape(bytes, geometry) : read_wkb(bytes, geometry);
}

void GeometryColumn::append_as_wkb(Bytes& out, std::string_view bytes, const Geometry& geometry) const {
  if (encoding == Encoding::wkb) return out.append(bytes);
  if (geometry.type.kind == GeometryKind::multipatch)
    throw GeometryFault{"is a multipatch, which only a shapefile can hold", "write a .shp", "unwritable-value"};
  append_wkb(out, geometry);
}

}  // namespace pql
