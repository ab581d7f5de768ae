"""Writing GeoPackages, and converting between them and shapefiles. GDAL is the outside reader."""
import os
import random
from pathlib import Path

import pytest
from maps import assert_valid, convert, of_wkt, projection_of, rows_by_gdal, select, snapshot, sql
from program import column, failure, gdal, output, public, records, run, write

SHAPES = {
    "POINT": ["POINT{} (1 2#)", "POINT{} (-3.5 4e6#)"],
    "MULTIPOINT": ["MULTIPOINT{} ((1 2#),(3 4#))", "MULTIPOINT{} ((5 6#))"],
    "MULTILINESTRING": ["LINESTRING{} (0 0#,1 1#)", "MULTILINESTRING{} ((0 0#,1 1#,2 0#),(5 5#,6 6#))"],
    "MULTIPOLYGON": [
        "POLYGON{} ((0 0#,0 9#,9 9#,9 0#,0 0#),(1 1#,8 1#,8 8#,1 1#))",
        "MULTIPOLYGON{} (((0 0#,0 9#,9 9#,9 0#,0 0#),(1 1#,8 1#,8 8#,1 8#,1 1#)),((3 3#,3 4#,4 4#,3 3#)))",
    ],
}


@pytest.mark.parametrize("extra", ["", "Z", "M", "ZM"])
@pytest.mark.parametrize("kind", SHAPES)
def test_a_shapefile_goes_to_a_geopackage_and_back(kind, extra):
    first, second = (wkt.format(" " + extra).replace("#", " 7.5 -2"[: 4 * len(extra)]) for wkt in SHAPES[kind])
    path = of_wkt("t.shp", ["", first, "", second], "-nlt", kind + extra, "-a_srs", "EPSG:3005")
    output("query", path, "-o", "out.gpkg")
    assert_valid("out.gpkg")
    assert select("out.gpkg", "SELECT table_name, geometry_type_name, z, m FROM gpkg_geometry_columns") == [
        ("out", kind, "Z" in extra, "M" in extra)
    ]
    output("query", "out.gpkg", "-o", "back.shp")
    assert rows_by_gdal("out.gpkg") == rows_by_gdal("back.shp") == rows_by_gdal(path)
    assert projection_of("out.gpkg") == projection_of("back.shp") == projection_of(path) != ""
    assert Path("back.shp").read_bytes()[100:] == Path(path).read_bytes()[100:]


@pytest.mark.parametrize("path", ["dbf/sf/nc.shp", "dbf/ws3-tsa24/stands.shp", "gpkg/sf/nc.gpkg"])
@pytest.mark.parametrize("target", ["out.gpkg", "out.shp"])
def test_public_maps(path, target):
    output("query", public(path), "-o", target)
    assert rows_by_gdal(target) == rows_by_gdal(public(path))
    assert projection_of(target) == projection_of(public(path))
    if target == "out.gpkg":
        assert_valid(target)


@pytest.mark.parametrize("code", [4326, 4269, 4267, 4617, 4258, 4283, 4167, 4674])
def test_a_common_system_in_degrees_gets_its_code(code):
    output("query", of_wkt("t.shp", ["POINT (1 2)"], "-a_srs", f"EPSG:{code}"), "-o", "out.gpkg")
    assert select("out.gpkg", "SELECT srs_id FROM gpkg_contents") == [(code,)]
    assert_valid("out.gpkg")


def test_outer_rings_are_made_clockwise_for_a_shapefile():
    path = of_wkt("t.gpkg", ["POLYGON Z ((0 0 1,9 0 2,9 9 3,0 0 1),(5 1 4,8 4 5,8 1 6,5 1 4))"])
    output("query", path, "-o", "out.shp")
    assert rows_by_gdal("out.shp")[0][1] == "MULTIPOLYGON Z (((0 0 1,9 9 3,9 0 2,0 0 1),(5 1 4,8 1 6,8 4 5,5 1 4)))"
    assert not os.path.exists("out.prj")


def test_the_spatial_index_finds_what_a_search_of_all_rows_does():
    draws = random.Random(1)
    points = [(500000 + draws.uniform(0, 100), 5e6 + draws.uniform(0, 100)) for _ in range(6000)]
    path = of_wkt("t.shp", [f"POINT ({x} {y})" for x, y in points])
    for threads in "13":
        output("query", path, "--threads", threads, "-o", write(f"{threads}/out.gpkg", ""))
    assert Path("1/out.gpkg").read_bytes() == Path("3/out.gpkg").read_bytes()
    assert_valid("1/out.gpkg")
    for x, y in points[:20]:
        found = {row["n"] for row, _ in rows_by_gdal("1/out.gpkg", box=(x, y, x + 9, y + 9))}
        assert found == {n for n, (a, b) in enumerate(points, 1) if x <= a <= x + 9 and y <= b <= y + 9}
    gdal("ogr2ogr", "-append", "1/out.gpkg", path, "-nln", "out", "-limit", "500")
    gdal("ogrinfo", "1/out.gpkg", "-sql", "DELETE FROM out WHERE fid % 2 = 0")
    assert_valid("1/out.gpkg")
    assert select("1/out.gpkg", "SELECT count(*) FROM rtree_out_geom") == [(3250,)]


def test_a_copy_keeps_ids_curves_and_the_coordinate_system():
    shapes = ["POINT (9 9)", "CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))", "POLYGON EMPTY", "POINT Z (1 2 3)"]
    path = of_wkt("t.gpkg", shapes, "-a_srs", "EPSG:26915")
    output("query", path, "--where", "n > 1", "-o", "out.gpkg")
    assert rows_by_gdal("out.gpkg") == rows_by_gdal(path)[1:]
    assert column("out.gpkg", "fid", "--select", "fid") == [2, 3, 4]
    assert select("out.gpkg", "SELECT srs_id, min_x, min_y, max_x, max_y FROM gpkg_contents") == [(26915, 0, -1, 2, 2)]
    # GDAL 3.6's validator takes the wrong bit for the flag of an empty geometry.
    output("query", path, "--where", "n != 3", "-o", "out.gpkg")
    assert_valid("out.gpkg")


def test_a_layer_that_holds_more_than_it_declares_is_declared_anew():
    convert("t.shp")
    gdal("ogr2ogr", "t.gpkg", "t.shp")
    assert select("t.gpkg", "SELECT geometry_type_name FROM gpkg_geometry_columns") == [("POLYGON",)]
    output("query", "t.gpkg", "-o", "out.gpkg")
    assert_valid("out.gpkg")
    assert rows_by_gdal("out.gpkg") == rows_by_gdal("t.gpkg")


@pytest.mark.parametrize(
    "wkt, target, message",
    [
        ("CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))", "old.shp", "is a CURVEPOLYGON with curves"),
        ("GEOMETRYCOLLECTION (POINT (1 1))", "old.shp", "is a GEOMETRYCOLLECTION"),
        ("LINESTRING (0 0,1 1)", "old.shp", "is a line"),
        ("POLYGON Z ((0 0 1,0 1 1,1 1 1,0 0 1))", "old.shp", "is a polygon with Z"),
        ("TIN Z (((0 0 1,0 1 1,1 1 1,0 0 1)))", "old.gpkg", "is a TIN"),
    ],
)
def test_a_geometry_that_the_target_cannot_hold_names_its_row(wkt, target, message):
    path = of_wkt("t.gpkg", ["POLYGON ((0 0,0 1,1 1,0 0))", "", wkt])
    write(target, "old")
    before = snapshot()
    assert f"the geometry at row 3 of t.gpkg {message}" in failure("query", path, "-o", target)
    assert snapshot() == before
    output("query", path, "--where", "n != 3", "-o", target)
    assert len(rows_by_gdal(target)) == 2


@pytest.mark.parametrize("query", [[], ["--where", "false"], ["--by", "name", "--sum", "area()"]])
def test_layers_without_rows_or_without_geometry(query):
    path = convert("t.shp", "-lco", "ENCODING=UTF-8")
    output("query", path, *query, "-o", "out.gpkg")
    assert_valid("out.gpkg")
    assert records("out.gpkg") == records(path, *query)


def test_names_that_clash_with_each_other_or_with_the_key():
    write("t.csv", 'fid,geom,"a ""b""",Age,AGE,\n7,x,y,1,2,3\n7,x,y,1,2,3\n')
    warnings = run("query", "t.csv", "-o", "gpkg out.gpkg")[1]
    assert "the repeated column 'AGE' is written as AGE_2" in warnings and "'' is written as FIELD" in warnings
    assert output("query", "gpkg out.gpkg") == 'fid,geom,"a ""b""",Age,AGE_2,FIELD\n7,x,y,1,2,3\n7,x,y,1,2,3\n'
    output("query", convert("t.gpkg"), "--add", "geom=1", "--add", "fid=5", "--select", "geom,fid", "-o", "out.gpkg")
    assert_valid("out.gpkg")
    assert records("out.gpkg") == [{"geom": 1, "fid": 5}] * 4


def test_a_file_with_other_layers_is_never_replaced():
    path = convert("t.gpkg", "-nln", "stands")
    convert("roads.gpkg", "-nln", "highways")
    convert("both.gpkg", "-nln", "both")
    sql("both.gpkg", "CREATE TABLE notes (a)")
    before = snapshot()
    assert "would destroy: highways" in failure("query", path, "-o", "roads.gpkg")
    assert "would destroy: notes" in failure("query", "both.gpkg", "-o", "both.gpkg")
    assert snapshot() == before
    for rows, note in ((3, "note: the layer stands is now named t, for its file [renamed-layer]\n"), (2, "")):
        assert run("query", path, "--limit", rows, "-o", path) == ("", note)
        assert len(rows_by_gdal(path)) == rows


def test_what_a_geopackage_cannot_hold():
    write("t.csv", ",".join(f"c{i}" for i in range(1999)) + "\n" + ",".join(["NaN"] * 1999) + "\n")
    assert "limit of 1998" in failure("query", "t.csv", "-o", "out.gpkg")
    assert "c0 holds NaN" in run("query", "t.csv", "--select", "c0", "-o", "out.gpkg")[1]
    assert "to a file" in failure("query", "t.csv", "--format", "gpkg", status=2)
