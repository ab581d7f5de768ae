// Any blob is either refused or measured, and what pql writes of it, to a GeoPackage or a shapefile, has the same area.
#include "core/hash.h"
#include "fuzzing.h"
#include "table/formats/gpkg/database.h"
#include "table/formats/gpkg/gpkg_geometry.h"
#include "table/geometry/measure.h"
#include "table/geometry/shape_record.h"
#include "table/geometry/wkb.h"

namespace {

using namespace pql;

void check_in_memory(std::string_view blob) try {
  Geometry geometry;
  read_wkb(wkb_of_blob(blob), geometry);
  area_of(geometry);
  bounds_of(geometry);
  const std::size_t points = geometry.points.size();
  Bytes bytes;
  append_shape(bytes, geometry);
  if (points == 0) return;
  try {
    read_shape(bytes.view(), geometry);
    bytes.clear();
    append_wkb(bytes, geometry);
    read_wkb(bytes.view(), geometry);
  } catch (const GeometryFault& fault) {
    test::require(false, "a shape that pql wrote", fault.what);
  }
  test::require(geometry.points.size() == points, std::to_string(points), std::to_string(geometry.points.size()));
} catch (const GeometryFault&) {
  // Refusing it is fine.
}

std::string write_layer(std::string_view blob) {
  std::string path = test::scratch_path("t.gpkg");
  os::Replacement file(path);
  const Database database = Database::for_writing(file.file(), path);
  database.execute(
      "CREATE TABLE gpkg_contents AS SELECT 't' AS table_name, 'features' AS data_type;"
      "CREATE TABLE gpkg_geometry_columns AS SELECT 't' AS table_name, 'g' AS column_name, "
      "'GEOMETRY' AS geometry_type_name, 0 AS z, 0 AS m, 0 AS srs_id; CREATE TABLE t (n INTEGER, g BLOB)");
  Statement insert(database, "INSERT INTO t VALUES (1, ?1), (2, NULL), (3, ?1)");
  insert.bind_blob(1, blob);
  insert.run();
  os::Replacement::commit(std::array{&file});
  return path;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  const std::string_view blob(reinterpret_cast<const char*>(bytes), size);
  check_in_memory(blob);
  // Whole files are a thousand times slower, so only some inputs go through them.
  if (hash_bytes(blob) % 256 != 0) return 0;
  const std::string path = write_layer(blob);
  test::check_areas(path);
  test::check_copies(path);
  return 0;
}
