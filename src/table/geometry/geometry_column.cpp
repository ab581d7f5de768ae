#include "table/geometry/geometry_column.h"

#include "core/number_text.h"
#include "core/text.h"
#include "core/unicode.h"
#include "table/geometry/shape_record.h"
#include "table/geometry/wkb.h"

namespace pql {

std::string CoordinateSystem::name() const {
  const std::vector<std::string_view> pieces = split_at(wkt, '"');
  return pieces.size() > 2 && is_utf8(pieces[1]) ? std::string(pieces[1]) : "";
}

std::string CoordinateSystem::prj_text() const {
  // A datum shift is no part of a .prj, and GDAL fails on some. The authority's code implies it.
  const std::size_t shift = authority.empty() ? std::string::npos : wkt.find(",TOWGS84[");
  const std::size_t end = wkt.find(']', shift);
  return end == std::string::npos ? wkt : wkt.substr(0, shift) + wkt.substr(end + 1);
}

CoordinateSystem coordinate_system_of(std::string_view wkt) {
  if (wkt.starts_with(utf8_byte_order_mark)) wkt.remove_prefix(utf8_byte_order_mark.size());
  wkt = trimmed(wkt.substr(0, wkt.find('\0')));
  CoordinateSystem system{std::string(wkt)};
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
    throw GeometryFault{"is a multipatch, which only a shapefile can hold", "write a .shp"};
  append_wkb(out, geometry);
}

}  // namespace pql
