// After its type, a shape has these, little-endian. The parts in brackets depend on the type, and M may be left out:
//
//   point:       x y [z] [m]
//   multipoint:  box point-count points [z-range zs] [m-range ms]
//   the others:  box part-count point-count part-starts [part-types] points [z-range zs] [m-range ms]
#include "table/geometry/shape_record.h"

#include <fmt/format.h>

#include <cfloat>

#include "table/geometry/rings.h"
#include "table/io/packing.h"

namespace pql {
namespace {

using Kind = GeometryKind;

constexpr std::int32_t multipatch_shape = 31;
constexpr std::pair<Kind, std::int32_t> flat_codes[] = {
    {Kind::point, 1},       {Kind::multi_line_string, 3}, {Kind::multi_polygon, 5},
    {Kind::multi_point, 8}, {Kind::line_string, 3},       {Kind::polygon, 5},
};

/// Any measure below -1e38 means that there is none.
bool is_measure(double m) { return m >= -1e38; }

/// The arrays of a record, where they lie.
struct ShapeParts {
  explicit ShapeParts(std::string_view record) : rest(record) {
    const auto code = load_unaligned<std::int32_t>(cut(4).data());
    type = shape_type_of(code);
    if (type.kind == Kind::any) throw damaged_geometry(fmt::format("its type {} is unknown", code));
    const bool is_point = type.kind == Kind::point;
    const bool has_parts = !is_point && type.kind != Kind::multi_point;
    if (!is_point) box = load_unaligned<Box>(cut(sizeof(Box)).data());
    const std::size_t part_count = has_parts ? cut_count() : 0;
    point_count = is_point ? 1 : cut_count();
    starts = cut(part_count * 4);
    if (type.kind == Kind::multipatch) cut(part_count * 4);
    points = cut(point_count * sizeof(Point));
    if (is_point) box.add(load_unaligned<Point>(points.data()));
    const std::size_t range_bytes = is_point ? 0 : 16;
    const std::size_t array_bytes = range_bytes + point_count * 8;
    if (type.has_z) z = cut(array_bytes).substr(range_bytes);
    if ((type.has_z || type.has_m) && rest.size() >= array_bytes) m = cut(array_bytes).substr(range_bytes);
    if (has_parts) check_starts();
  }

  std::string_view cut(std::size_t bytes) {
    if (bytes > rest.size()) throw damaged_geometry("it is cut off");
    return take_bytes(rest, bytes);
  }
  std::size_t cut_count() { return load_unaligned<std::uint32_t>(cut(4).data()); }

  /// The start of the part after the last is the end of the points.
  std::size_t start_of(std::size_t part) const {
    return part * 4 < starts.size() ? load_unaligned<std::uint32_t>(&starts[part * 4]) : point_count;
  }

  void check_starts() const {
    bool is_sound = start_of(0) == 0;
    for (std::size_t part = 0; part * 4 < starts.size(); ++part) is_sound &= start_of(part) <= start_of(part + 1);
    if (!is_sound) throw damaged_geometry("its parts do not match its points");
  }

  std::string_view rest;
  GeometryType type;
  Box box;
  std::size_t point_count = 0;
  std::string_view starts;
  std::string_view points;
  std::string_view z;
  std::string_view m;
};

/// Without the values that stand for no measure.
Box range_of(std::string_view numbers) {
  Box range;
  while (!numbers.empty()) {
    if (const auto value = take<double>(numbers); is_measure(value)) range.add(Point{value, value});
  }
  return range;
}

/// The positions of the points, in the order in which a shape holds them.
std::vector<std::size_t> shape_order(const Geometry& geometry) {
  std::vector<std::size_t> order(geometry.points.size());
  for (std::size_t i = 0; i < order.size(); ++i) order[i] = i;
  for (const Geometry::Polygon polygon : geometry.polygons) {
    const std::vector<Ring> rings = nest_rings(geometry, polygon);
    for (std::size_t i = 0; i < rings.size(); ++i) {
      const Geometry::Path& path = geometry.paths[polygon.first + i];
      if (rings[i].outer ? rings[i].signed_area > 0 : rings[i].signed_area < 0)
        std::ranges::reverse(std::span(order).subspan(path.first, path.size));
    }
  }
  return order;
}

}  // namespace

GeometryType shape_type_of(std::int32_t code) {
  if (code == multipatch_shape) return {Kind::multipatch, true};
  const auto* found = std::ranges::find(flat_codes, code % 10, &std::pair<Kind, std::int32_t>::second);
  if (found == std::end(flat_codes) || code >= 30) return {};
  return {found->first, code / 10 == 1, code / 10 == 2};
}

std::int32_t shape_code_of(GeometryType type) {
  if (type.kind == Kind::multipatch) return multipatch_shape;
  const auto* found = std::ranges::find(flat_codes, type.kind, &std::pair<Kind, std::int32_t>::first);
  if (found == std::end(flat_codes)) return null_shape;
  return found->second + (type.has_z ? 10 : type.has_m ? 20 : 0);
}

ShapeExtent extent_of_shape(std::string_view record) {
  const ShapeParts shape(record);
  if (shape.point_count == 0) return {};
  return {shape.box, range_of(shape.z), range_of(shape.m)};
}

void read_shape(std::string_view record, Geometry& geometry) {
  ShapeParts shape(record);
  shape.type.has_m |= !range_of(shape.m).is_empty();
  geometry.reset(shape.type);
  if (shape.type.kind == Kind::point && shape.box.is_empty()) return;
  take_into(shape.points, shape.point_count, geometry.points);
  take_into(shape.z, shape.z.size() / 8, geometry.z);
  if (shape.type.has_m && shape.m.empty()) std::fill_n(geometry.m.resize(shape.point_count), shape.point_count, NAN);
  if (shape.type.has_m) take_into(shape.m, shape.m.size() / 8, geometry.m);
  for (std::size_t part = 0; part * 4 < shape.starts.size(); ++part) {
    const std::size_t size = shape.start_of(part + 1) - shape.start_of(part);
    if (size > 0) geometry.paths.push_back({shape.start_of(part), size});
  }
  if (shape.type.kind == Kind::multi_polygon) geometry.polygons.push_back({0, geometry.paths.size()});
  geometry.check_coordinates();
}

void append_shape(Bytes& out, const Geometry& geometry) {
  if (geometry.points.empty()) return put(out, null_shape);
  // Programs that handle curves give these types to straight lines too.
  GeometryType type = geometry.type;
  const bool has_arcs = std::ranges::any_of(geometry.paths, &Geometry::Path::is_arcs);
  if ((geometry.kinds & curved_kinds) != 0 && type.kind != Kind::collection &&
      std::ranges::none_of(geometry.paths, &Geometry::Path::continues)) {
    type.kind = geometry.polygons.empty() ? Kind::multi_line_string : Kind::multi_polygon;
  }
  if (has_arcs || shape_code_of(type) == null_shape) {
    throw GeometryFault{fmt::format("is a {}{}, which a shapefile cannot hold", name_of(geometry.type.kind),
                                    has_arcs ? " with curves" : ""),
                        "write a .gpkg, or leave the row out with " + option("where"), "unwritable-value"};
  }
  put(out, shape_code_of(type));
  if (type.kind != Kind::point) {
    put(out, bounds_of({geometry.points.data(), geometry.points.size()}));
    if (type.kind != Kind::multi_point) put(out, static_cast<std::uint32_t>(geometry.paths.size()));
    put(out, static_cast<std::uint32_t>(geometry.points.size()));
    for (const Geometry::Path& path : geometry.paths) put(out, static_cast<std::uint32_t>(path.first));
  }
  const std::vector<std::size_t> order = shape_order(geometry);
  for (const std::size_t i : order) put(out, geometry.points[i]);
  for (const Buffer<double>* values : {&geometry.z, &geometry.m}) {
    if (values->empty()) continue;
    const Box range = range_of({reinterpret_cast<const char*>(values->data()), values->size() * 8});
    if (type.kind != Kind::point)
      put(out, range.is_empty() ? Point{-DBL_MAX, -DBL_MAX} : Point{range.min_x, range.max_x});
    for (const std::size_t i : order)
      put(out, values == &geometry.m && std::isnan((*values)[i]) ? -DBL_MAX : (*values)[i]);
  }
}

}  // namespace pql
