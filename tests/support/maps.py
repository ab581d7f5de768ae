"""Makes small shapefiles and GeoPackages, and reads them back with GDAL."""
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

from osgeo import gdal as bindings
from osgeo import ogr
from osgeo_utils.samples import validate_gpkg
from program import dbf, gdal, write

ogr.UseExceptions()

PLOTS = """WKT,name,age
"POLYGON ((500000 5000000,500000 5000010,500010 5000010,500010 5000000,500000 5000000))",square,80
"POLYGON ((0 0,0 10,10 10,10 0,0 0),(2 2,4 2,4 4,2 4,2 2))",Érable,
,nowhere,10
"MULTIPOLYGON (((0 0,0 1,1 1,1 0,0 0)),((5 5,5 7,7 7,7 5,5 5)))",parts,120
"""


def convert(target, *more, text=PLOTS):
    write("source/plots.csv", text)
    gdal("ogr2ogr", target, "source/plots.csv", "-oo", "AUTODETECT_TYPE=YES", "-oo", "KEEP_GEOM_COLUMNS=NO", *more)
    return target


def of_wkt(target, geometries, *more):
    return convert(target, *more, text="WKT,n\n" + "".join(f'"{wkt}",{i}\n' for i, wkt in enumerate(geometries, 1)))


def square(x, y, side, clockwise=True):
    ring = [(x, y), (x, y + side), (x + side, y + side), (x + side, y), (x, y)]
    return ring if clockwise else ring[::-1]


def polygon_record(rings):
    points = [point for ring in rings for point in ring]
    xs, ys = zip(*points)
    record = [struct.pack("<i4d2i", 5, min(xs), min(ys), max(xs), max(ys), len(rings), len(points))]
    start = 0
    for ring in rings:
        record.append(struct.pack("<i", start))
        start += len(ring)
    return b"".join(record + [struct.pack("<2d", *point) for point in points])


def shapefile(stem, records, kind=5):
    """The records are stored as they are given, which GDAL would not do."""

    def header(size):
        return struct.pack(">i20xi", 9994, (100 + size) // 2) + struct.pack("<2i64x", 1000, kind)

    shapes, index = bytearray(), bytearray()
    for number, record in enumerate(records, 1):
        index += struct.pack(">2i", (100 + len(shapes)) // 2, len(record) // 2)
        shapes += struct.pack(">2i", number, len(record) // 2) + record
    write(stem + ".shx", header(len(index)) + index)
    dbf(stem + ".dbf", [("n", "N", 9, 0)], [[str(i + 1)] for i in range(len(records))])
    write(stem + ".cpg", "UTF-8")
    return write(stem + ".shp", header(len(shapes)) + shapes)


def sql(path, script):
    with closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def select(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def attribute_layers(path, script, *names):
    """A GeoPackage of these tables or views, which the script creates."""
    listing = "".join(f"INSERT INTO gpkg_contents VALUES ('{name}', 'attributes');" for name in names)
    return sql(path, "CREATE TABLE gpkg_contents (table_name, data_type);" + listing + script)


def rows_by_gdal(path, where=None, box=None):
    """Each row's values, and its geometry as text. A single line or polygon counts as a collection of one."""
    # GDAL would drop the M of a shapefile whose first shape is null.
    dataset = bindings.OpenEx(str(path), open_options=["@ADJUST_GEOM_TYPE=ALL_SHAPES"])
    layer = dataset.GetLayer(0)
    layer.SetAttributeFilter(where)
    if box:
        layer.SetSpatialFilterRect(*box)
    rows = []
    for feature in layer:
        shape = feature.GetGeometryRef()
        if shape is not None and shape.GetGeometryName() in ("POLYGON", "LINESTRING"):
            shape = ogr.ForceTo(shape.Clone(), ogr.GT_GetCollection(shape.GetGeometryType()))
        rows.append((feature.items(), None if shape is None else shape.ExportToIsoWkt()))
    return rows


def projection_of(path):
    dataset = ogr.Open(str(path))
    system = dataset.GetLayer(0).GetSpatialRef()
    return system and system.ExportToProj4()


def assert_valid(path):
    assert validate_gpkg.check(str(path), abort_at_first_error=False, extra_checks=True) == []
    assert select(path, "PRAGMA integrity_check") == [("ok",)]
    for table, column in select(path, "SELECT table_name, column_name FROM gpkg_geometry_columns"):
        assert select(path, f"SELECT rtreecheck('rtree_{table}_{column}')") == [("ok",)]


def snapshot():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}
