#include "table/formats/gpkg/gpkg_geometry.h"

#include "table/io/packing.h"

namespace pql {
namespace {

constexpr std::size_t fixed_header_bytes = 8;

constexpr unsigned little_endian_flag = 1;
/// Bits 1 to 3 of the flags index this.
constexpr std::size_t box_bytes[] = {0, 32, 48, 48, 64};
constexpr unsigned xy_box_flag = 2;
constexpr unsigned empty_flag = 16;
constexpr unsigned extended_flag = 32;

}  // namespace

std::string_view wkb_of_blob(std::string_view blob) {
  if (blob.size() < fixed_header_bytes || !blob.starts_with("GP") || blob[2] != 0)
    throw damaged_geometry("it does not start with the header of a GeoPackage geometry");
  const unsigned flags = static_cast<std::uint8_t>(blob[3]);
  if ((flags & extended_flag) != 0)
    throw GeometryFault{"is of a type that extends GeoPackage, which pql does not read",
                        "leave the row out with " + option("where")};
  const std::size_t box = flags >> 1 & 7;
  if (box >= std::size(box_bytes)) throw damaged_geometry("its header has an unknown kind of bounding box");
  if (blob.size() < fixed_header_bytes + box_bytes[box]) throw damaged_geometry("it is cut off");
  return blob.substr(fixed_header_bytes + box_bytes[box]);
}

void append_blob_header(Bytes& out, std::int32_t system_id, const Box& bounds, bool is_point) {
  const bool has_box = !bounds.is_empty() && !is_point;
  out.append({"GP\0", 3});
  out.push_back(
      static_cast<char>(little_endian_flag | (has_box ? xy_box_flag : 0) | (bounds.is_empty() ? empty_flag : 0)));
  put(out, system_id);
  if (has_box) put(out, std::array{bounds.min_x, bounds.max_x, bounds.min_y, bounds.max_y});
}

}  // namespace pql
