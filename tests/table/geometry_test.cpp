// Rectangles on a grid, nested and touching in any order and winding, have the area that counting squares gives. It
// must survive every change of format, in blocks of any size.
#include <fmt/format.h>

#include "pql/arrow.h"
#include "query/queries.h"
#include "support/support.h"
#include "table/formats/arrow/arrow_source.h"
#include "table/formats/gpkg/database.h"
#include "table/formats/gpkg/gpkg_geometry.h"
#include "table/geometry/measure.h"
#include "table/geometry/shape_record.h"
#include "table/geometry/wkb.h"

namespace pql::test {
namespace {

struct Rectangle {
  std::size_t left;
  std::size_t bottom;
  std::size_t right;
  std::size_t top;
};

/// Each is apart from the others or within one, though they may share edges.
void add_rectangles(Rectangle space, std::vector<Rectangle>& all) {
  if (pick(2) == 1) all.push_back(space);
  const bool is_wide = space.right - space.left > space.top - space.bottom;
  const std::size_t length = is_wide ? space.right - space.left : space.top - space.bottom;
  if (length < 2 || pick(5) == 0) return;
  const std::size_t cut = 1 + pick(length - 1);
  Rectangle first = space;
  Rectangle second = space;
  (is_wide ? first.right : first.top) = (is_wide ? second.left : second.bottom) += cut;
  add_rectangles(first, all);
  add_rectangles(second, all);
}

constexpr std::size_t side = 8;

double count_covered_squares(const std::vector<Rectangle>& rectangles) {
  double count = 0;
  for (std::size_t square = 0; square < side * side; ++square) {
    const std::size_t x = square % side;
    const std::size_t y = square / side;
    const auto covers = [&](Rectangle r) { return r.left <= x && x < r.right && r.bottom <= y && y < r.top; };
    count += static_cast<double>(std::ranges::count_if(rectangles, covers) % 2);
  }
  return count;
}

/// Gives the area that it should have.
double generate_polygon(Geometry& geometry) {
  std::vector<Rectangle> rectangles;
  add_rectangles({0, 0, side, side}, rectangles);
  for (std::size_t i = 1; i < rectangles.size(); ++i) std::swap(rectangles[i], rectangles[pick(i + 1)]);
  geometry.reset({GeometryKind::multi_polygon});
  for (const Rectangle r : rectangles) {
    const auto corner = [](std::size_t x, std::size_t y) {
      return Point{4e5 + static_cast<double>(x), 5e6 + static_cast<double>(y)};
    };
    std::vector ring{corner(r.left, r.bottom), corner(r.left, r.top), corner(r.right, r.top),
                     corner(r.right, r.bottom)};
    std::rotate(ring.begin(), ring.begin() + static_cast<std::ptrdiff_t>(pick(4)), ring.end());
    ring.push_back(ring.front());
    if (pick(2) == 1) std::ranges::reverse(ring);
    geometry.paths.push_back({geometry.points.size(), ring.size()});
    geometry.points.append(ring);
  }
  geometry.polygons.push_back({0, geometry.paths.size()});
  return count_covered_squares(rectangles);
}

TEST(Geometry, AreaDependsOnWhereRingsLieAndNotOnTheirWinding) {
  check_property(500, [] {
    Geometry geometry;
    const double expected = generate_polygon(geometry);
    require_equal(fmt::format("{}", expected), fmt::format("{}", area_of(geometry)), "as generated");
    if (geometry.points.empty()) return;
    Bytes bytes;
    append_wkb(bytes, geometry);
    read_wkb(bytes.view(), geometry);
    require_equal(fmt::format("{}", expected), fmt::format("{}", area_of(geometry)), "as WKB");
    bytes.clear();
    append_shape(bytes, geometry);
    read_shape(bytes.view(), geometry);
    require_equal(fmt::format("{}", expected), fmt::format("{}", area_of(geometry)), "as a shape");
  });
}

/// Gives the lines that `lines_of` should.
std::string generate_layer(const std::string& path) {
  os::Replacement file(path);
  std::string lines;
  {
    const Database database = Database::for_writing(file.file(), path);
    database.execute(
        "CREATE TABLE gpkg_contents AS SELECT 't' AS table_name, 'features' AS data_type;"
        "CREATE TABLE gpkg_geometry_columns AS SELECT 't' AS table_name, 'g' AS column_name, "
        "'MULTIPOLYGON' AS geometry_type_name, 0 AS z, 0 AS m, 0 AS srs_id;"
        "CREATE TABLE t (fid INTEGER PRIMARY KEY, n INTEGER, g BLOB)");
    Statement insert(database, "INSERT INTO t VALUES (?, ?, ?)");
    Geometry geometry;
    for (std::int64_t id = 1, left = static_cast<std::int64_t>(pick(12)); left > 0; --left) {
      const double area = generate_polygon(geometry);
      Bytes blob;
      append_blob_header(blob, 0, bounds_of(geometry), false);
      append_wkb(blob, geometry);
      insert.bind_blob(3, blob.view());
      id += 1 + static_cast<std::int64_t>(pick(4));
      const std::int64_t number = pick(6) == 5 ? 4'000'000'000 + id : id;
      insert.run(id, number);
      if (number % 3 != 0)
        lines += geometry.points.empty() ? fmt::format("{},\n", number) : fmt::format("{},{:.1f}\n", number, area);
    }
  }
  os::Replacement::commit(std::array{&file});
  return "n,a\n" + lines;
}

TEST(Geometry, RowsKeepTheirShapesThroughEveryFormat) {
  const Scratch scratch;
  check_property(60, [&] {
    const auto tuning = [] { return Tuning{.block_bytes = 1 + pick(300), .held_bytes = pick(200)}; };
    const ReadOptions threads{.threads = 1 + static_cast<unsigned>(pick(3))};
    const std::string first = scratch.write("first.gpkg", "");
    const std::string expected = generate_layer(first);
    const std::string shapes = scratch.write("t.shp", "");
    const std::string second = scratch.write("second.gpkg", "");
    OpenTable from_layer(first, threads, tuning());
    run_query(from_layer, steps_of({}), {.path = shapes}, {});
    OpenTable from_shapes(shapes, threads, tuning());
    ArrowArrayStream stream{};
    export_query(from_shapes, steps_of({.where = {"n % 3 != 0"}}), {&stream}, {});
    OpenTable from_arrow(open_arrow_stream(stream, tuning()), threads, tuning());
    run_query(from_arrow, steps_of({}), {.path = second}, {});
    OpenTable last(second, threads, tuning());
    std::string found;
    run_query(last, steps_of({.add = {{"a", "area()"}}}), {.write = [&](std::string_view bytes) { found += bytes; }},
              {});
    require_equal(expected, found, "after a shapefile, Arrow and a GeoPackage");
  });
}

}  // namespace
}  // namespace pql::test
