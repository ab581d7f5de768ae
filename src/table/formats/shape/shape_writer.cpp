// A chunk is the extent of its shapes, and then their records. Until a record gets its number, it holds its row's
// place.
#include "table/formats/shape/shape_writer.h"

#include <fmt/format.h>

#include "table/formats/shape/shape_file.h"
#include "table/io/packing.h"

namespace pql {
namespace {

std::string shape_name(std::int32_t code) {
  const GeometryType type = shape_type_of(code);
  const std::string_view name = type.kind == GeometryKind::multi_polygon       ? "polygon"
                                : type.kind == GeometryKind::multi_line_string ? "line"
                                : type.kind == GeometryKind::multi_point       ? "multipoint"
                                : type.kind == GeometryKind::point             ? "point"
                                                                               : "multipatch";
  return fmt::format("{}{}", name, type.has_z ? " with Z" : type.has_m ? " with M" : "");
}

}  // namespace

ShapeWriter::ShapeWriter(const Source& source, const GeometryColumn& column, os::File& shp, os::File& shx)
    : source_(source),
      column_(column),
      shp_(shp),
      shx_(shx),
      code_(column.encoding == GeometryColumn::Encoding::shape ? shape_code_of(column.type) : null_shape),
      shp_bytes_(shape_header_bytes) {
  for (os::File* file : {&shp_, &shx_}) file->write(header(0));
}

void ShapeWriter::encode(OutputBatch& batch, Bytes& out) const {
  const Vector cells = batch.geometry();
  const std::size_t extent_at = out.size();
  ShapeExtent extent;
  put(out, extent);
  Geometry geometry;
  for (const std::uint32_t row : batch.rows) {
    const RowLocation location = batch.location(row);
    const std::size_t start = out.size() + shape_entry_bytes;
    out.resize(start);
    try {
      if (!cells.has_value(row)) {
        put(out, null_shape);
      } else if (column_.encoding == GeometryColumn::Encoding::shape) {
        out.append(cells.spans[row]);
      } else {
        column_.decode(cells.spans[row], geometry);
        const bool is_among_multipoints =
            geometry.type.kind == GeometryKind::point && column_.type.kind == GeometryKind::multi_point;
        if (is_among_multipoints) geometry.type.kind = GeometryKind::multi_point;
        append_shape(out, geometry);
      }
      if (load_unaligned<std::int32_t>(&out[start]) != null_shape)
        extent.add(extent_of_shape(out.view().substr(start)));
    } catch (const GeometryFault& fault) {
      throw source_.geometry_error(location, fault);
    }
    put_at(&out[start - shape_entry_bytes], static_cast<std::uint32_t>(location));
    put_at(&out[start - 4], big_endian(static_cast<std::uint32_t>((out.size() - start) / 2)));
  }
  put_at(&out[extent_at], extent);
}

void ShapeWriter::check_type(std::int32_t code, RowLocation location) {
  if (code_ == null_shape) code_ = code;
  if (code == code_ || code == null_shape) return;
  throw source_.geometry_error(
      location,
      {fmt::format("is a {}, and a shapefile whose type is {} can hold no other", shape_name(code), shape_name(code_)),
       "write a .gpkg, which holds any mix, or leave the row out with " + option("where"), "unwritable-value"});
}

void ShapeWriter::write(std::span<char> chunk) {
  extent_.add(load_unaligned<ShapeExtent>(chunk.data()));
  const std::span<char> records = chunk.subspan(sizeof(ShapeExtent));
  if (shp_bytes_ + records.size() > UINT32_MAX) {
    throw Problem("limit-reached", "the shapes pass the limit of 4 GiB for a .shp",
                  "write a .gpkg, or choose fewer rows with " + option("where"));
  }
  entries_.clear();
  for (std::size_t at = 0; at < records.size();) {
    char* const record = &records[at];
    const auto words = load_big_endian<std::uint32_t>(record + 4);
    check_type(load_unaligned<std::int32_t>(record + shape_entry_bytes), load_unaligned<std::uint32_t>(record));
    put_at(record, big_endian(++count_));
    put(entries_, big_endian(static_cast<std::uint32_t>((shp_bytes_ + at) / 2)));
    put(entries_, big_endian(words));
    at += shape_entry_bytes + std::size_t{2} * words;
  }
  shp_.write(view_of(records));
  shx_.write(entries_.view());
  shp_bytes_ += records.size();
}

std::string ShapeWriter::header(std::uint64_t file_bytes) const {
  const auto or_zeros = [](const Box& box) { return box.is_empty() ? Box{0, 0, 0, 0} : box; };
  constexpr std::int32_t version = 1000;
  Bytes bytes;
  put(bytes, big_endian(shape_file_code));
  bytes.append(std::string(shape_length_at - bytes.size(), '\0'));
  put(bytes, big_endian(static_cast<std::uint32_t>(file_bytes / 2)));
  put(bytes, version);
  put(bytes, code_ != null_shape ? code_ : shape_code_of(column_.type));
  put(bytes, or_zeros(extent_.xy));
  for (const Box& range : {or_zeros(extent_.z), or_zeros(extent_.m)}) put(bytes, Point{range.min_x, range.max_x});
  return std::string(bytes.view());
}

void ShapeWriter::finish() {
  shp_.write_at(0, header(shp_bytes_));
  shx_.write_at(0, header(shape_header_bytes + std::uint64_t{count_} * shape_entry_bytes));
}

}  // namespace pql
