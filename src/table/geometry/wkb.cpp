// A geometry is a byte for its byte order and a type code, and then its coordinates or its members:
//
//   point: x y [z] [m]      line string: count point...      polygon: count (count point...)...
//   any other kind: count geometry...
#include "table/geometry/wkb.h"

#include <bit>

#include "table/geometry/rings.h"
#include "table/io/packing.h"

namespace pql {
namespace {

using Kind = GeometryKind;

constexpr int max_nesting = 32;

/// The `bit_of` each kind that a member of `kind` may have.
unsigned member_kinds(Kind kind) {
  constexpr unsigned simple_curves = bit_of(Kind::line_string) | bit_of(Kind::circular_string);
  switch (kind) {
    case Kind::multi_point: return bit_of(Kind::point);
    case Kind::multi_line_string: return bit_of(Kind::line_string);
    case Kind::multi_polygon:
    case Kind::polyhedral_surface: return bit_of(Kind::polygon);
    case Kind::compound_curve: return simple_curves;
    case Kind::curve_polygon:
    case Kind::multi_curve: return simple_curves | bit_of(Kind::compound_curve);
    case Kind::multi_surface: return bit_of(Kind::polygon) | bit_of(Kind::curve_polygon);
    case Kind::tin: return bit_of(Kind::triangle);
    default: return ~0U;
  }
}

class WkbReader {
 public:
  WkbReader(std::string_view bytes, Geometry& geometry) : rest_(bytes), geometry_(geometry) {}

  void read_geometry(unsigned allowed_kinds, int depth) {
    if (depth > max_nesting) throw damaged_geometry("its members are nested too deeply");
    read_type();
    const Kind kind = type_.kind;
    if (depth == 0) geometry_.reset(type_);
    if ((allowed_kinds & bit_of(kind)) == 0) throw damaged_geometry("a member is of the wrong type");
    geometry_.kinds |= bit_of(kind);
    if (kind == Kind::point) return read_point();
    if (kind == Kind::line_string || kind == Kind::circular_string) return read_path(kind == Kind::circular_string);
    const std::size_t first = geometry_.paths.size();
    const bool has_bare_rings = kind == Kind::polygon || kind == Kind::triangle;
    for (std::uint32_t left = read_count(); left > 0; --left)
      has_bare_rings ? read_path(false) : read_geometry(member_kinds(kind), depth + 1);
    const std::size_t end = geometry_.paths.size();
    if (has_bare_rings || kind == Kind::curve_polygon) geometry_.polygons.push_back({first, end - first});
    for (std::size_t i = first + 1; kind == Kind::compound_curve && i < end; ++i) geometry_.paths[i].continues = true;
  }

  bool is_at_end() const { return rest_.empty(); }

 private:
  void require(std::size_t bytes) const {
    if (bytes > rest_.size()) throw damaged_geometry("it is cut off");
  }

  void read_type() {
    require(1);
    const auto order = take<std::uint8_t>(rest_);
    is_big_endian_ = order == 0;
    type_ = wkb_type_of(read_count());
    if (order > 1 || type_.kind == Kind::any || type_.kind == Kind::curve || type_.kind == Kind::surface)
      throw damaged_geometry("its type is unknown");
  }

  std::uint32_t read_count() {
    require(4);
    const auto count = take<std::uint32_t>(rest_);
    return is_big_endian_ ? big_endian(count) : count;
  }

  double read_number() {
    const auto bits = take<std::uint64_t>(rest_);
    return std::bit_cast<double>(is_big_endian_ ? big_endian(bits) : bits);
  }

  void read_points(std::size_t count) {
    const GeometryType whole = geometry_.type;
    const bool is_flat = !type_.has_z && !type_.has_m;
    require(count * (sizeof(Point) + (type_.has_z ? 8 : 0) + (type_.has_m ? 8 : 0)));
    if (is_flat && !is_big_endian_ && !whole.has_z && !whole.has_m) return take_into(rest_, count, geometry_.points);
    for (; count > 0; --count) {
      geometry_.points.push_back({read_number(), read_number()});
      const double z = type_.has_z ? read_number() : 0;
      const double m = type_.has_m ? read_number() : NAN;
      if (whole.has_z) geometry_.z.push_back(z);
      if (whole.has_m) geometry_.m.push_back(m);
    }
  }

  void read_point() {
    const std::size_t before = geometry_.points.size();
    read_points(1);
    // An empty point is written with NaN for its coordinates.
    if (!std::isnan(geometry_.points[before].x) || !std::isnan(geometry_.points[before].y)) return;
    geometry_.points.resize(before);
    if (geometry_.type.has_z) geometry_.z.resize(before);
    if (geometry_.type.has_m) geometry_.m.resize(before);
  }

  void read_path(bool is_arcs) {
    const Geometry::Path path{geometry_.points.size(), read_count(), is_arcs};
    if (is_arcs && path.size % 2 == 0 && path.size > 0) throw damaged_geometry("an arc lacks a point");
    read_points(path.size);
    if (path.size > 0) geometry_.paths.push_back(path);
  }

  std::string_view rest_;
  Geometry& geometry_;
  /// These two are of the member being read.
  GeometryType type_;
  bool is_big_endian_ = false;
};

struct WkbWriter {
  void start(Kind kind) const {
    out.push_back(1);
    put(out, static_cast<std::uint32_t>(kind) + (geometry.type.has_z ? 1000 : 0) + (geometry.type.has_m ? 2000 : 0));
  }

  void count(std::size_t items) const { put(out, static_cast<std::uint32_t>(items)); }

  void point(std::size_t i) const {
    put(out, geometry.points[i]);
    if (geometry.type.has_z) put(out, geometry.z[i]);
    if (geometry.type.has_m) put(out, geometry.m[i]);
  }

  void empty_point() const {
    for (int left = 2 + (geometry.type.has_z ? 1 : 0) + (geometry.type.has_m ? 1 : 0); left > 0; --left)
      put(out, double{NAN});
  }

  void path(const Geometry::Path& path) const {
    count(path.size);
    if (!geometry.type.has_z && !geometry.type.has_m) return put_all(out, geometry.points_of(path));
    for (std::size_t i = 0; i < path.size; ++i) point(path.first + i);
  }

  void polygons() const {
    const std::vector<Ring> rings = nest_rings(geometry, {0, geometry.paths.size()});
    std::vector<std::vector<std::size_t>> holes(rings.size());
    for (std::size_t i = 0; i < rings.size(); ++i) {
      if (const std::optional<std::size_t> outer = rings[i].outer) holes[*outer].push_back(i);
    }
    count(static_cast<std::size_t>(std::ranges::count_if(rings, [](const Ring& ring) { return !ring.outer; })));
    for (std::size_t i = 0; i < rings.size(); ++i) {
      if (rings[i].outer) continue;
      start(Kind::polygon);
      count(1 + holes[i].size());
      path(geometry.paths[i]);
      for (const std::size_t hole : holes[i]) path(geometry.paths[hole]);
    }
  }

  Bytes& out;
  const Geometry& geometry;
};

}  // namespace

GeometryType wkb_type_of(std::uint32_t code) {
  constexpr std::uint32_t z_flag = 0x80000000;
  constexpr std::uint32_t m_flag = 0x40000000;
  const std::uint32_t iso = code & ~(z_flag | m_flag);
  if (iso >= 4000 || iso % 1000 > static_cast<std::uint32_t>(Kind::triangle)) return {};
  return {static_cast<Kind>(iso % 1000), (code & z_flag) != 0 || iso / 1000 % 2 == 1,
          (code & m_flag) != 0 || iso >= 2000};
}

void read_wkb(std::string_view bytes, Geometry& geometry) {
  WkbReader reader(bytes, geometry);
  reader.read_geometry(~0U, 0);
  if (!reader.is_at_end()) throw damaged_geometry("bytes are left over after its last point");
  geometry.check_coordinates();
}

void append_wkb(Bytes& out, const Geometry& geometry) {
  const WkbWriter writer{out, geometry};
  writer.start(geometry.type.kind);
  switch (geometry.type.kind) {
    case Kind::point: return geometry.points.empty() ? writer.empty_point() : writer.point(0);
    case Kind::multi_polygon: return writer.polygons();
    case Kind::multi_point:
      writer.count(geometry.points.size());
      for (std::size_t i = 0; i < geometry.points.size(); ++i) {
        writer.start(Kind::point);
        writer.point(i);
      }
      return;
    default:
      assert(geometry.type.kind == Kind::multi_line_string);
      writer.count(geometry.paths.size());
      for (const Geometry::Path& path : geometry.paths) {
        writer.start(Kind::line_string);
        writer.path(path);
      }
  }
}

}  // namespace pql
