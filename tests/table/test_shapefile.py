"""Shapefiles, with GDAL as the outside reader and writer."""
import math
import os
import struct
from pathlib import Path

import pytest
from maps import convert, of_wkt, polygon_record, rows_by_gdal, shapefile, snapshot, square
from program import column, count, failure, features, gdal, output, write


@pytest.fixture
def plots():
    return convert("plots.shp", "-a_srs", "EPSG:3005", "-nlt", "MULTIPOLYGON", "-lco", "ENCODING=UTF-8")


def test_area_leaves_out_holes(plots):
    assert column(plots, "a", "--add", "a=area()") == [100, 96, None, 5]
    assert column("plots.dbf", "a", "--add", "a=number(eval('area() + ' + row()))") == [100, 97, None, 8]
    assert "polygons" in failure("query", "source/plots.csv", "--sum", "area()")


def test_shapes_follow_their_rows(plots):
    write("kept.qix", "an index of other shapes")
    assert output("query", plots, "--where", "name != 'square'", "-o", "kept.shp") == ""
    assert features("kept.shp") == features(plots)[1:]
    assert Path("kept.prj").read_bytes() == Path("plots.prj").read_bytes() and not os.path.exists("kept.qix")


def test_a_shapefile_may_replace_itself(plots):
    expected = features(plots, "-where", "age >= 80")
    output("query", plots, "--where", "age >= 80", "-o", plots)
    assert features(plots) == expected
    output("query", plots, "--where", "false", "-o", plots)
    assert features(plots) == []


@pytest.mark.parametrize("query", [["--where", "age > 50"], ["--limit", "2"], ["--by", "name"]])
def test_a_dbf_that_would_not_match_its_shapes_is_refused(plots, query):
    before = snapshot()
    assert "would no longer match" in failure("query", plots, *query, "-o", "plots.dbf")
    assert snapshot() == before


def test_deleted_records_keep_the_others_beside_their_shapes(plots):
    data = bytearray(Path("plots.dbf").read_bytes())
    data[int.from_bytes(data[8:10], "little")] = ord("*")
    write("plots.dbf", bytes(data))
    output("query", plots, "--add", "a=area()", "-o", "plots.dbf")
    assert column(plots, "a") == [96, None, 5] and count(plots, "--where", "a = area()") == 2
    output("query", plots, "-o", "copy.shp")
    assert features("copy.shp") == features(plots)


def test_an_incomplete_shapefile(plots):
    assert "needs shapes" in failure("query", plots, "--count", "-o", "out.shp")
    write(plots, Path(plots).read_bytes()[:-20])
    assert "shape 4 of plots.shp is damaged" in failure("query", plots, "-o", "out.shp")
    write("plots.shx", Path("plots.shx").read_bytes()[:-8])
    assert "has 3 shapes, but its .dbf has 4 records" in failure("query", plots, "--sum", "area()")
    os.remove("plots.shx")
    assert "no .shx" in failure("query", plots, "--sum", "area()") and count(plots) == 4
    os.remove("plots.dbf")
    assert "no .dbf" in failure("query", plots)


def test_one_table_in_three_formats_gives_the_same_rows(plots):
    query = ["--where", "not (age < 50) or name = 'Érable'", "--select", "name,age"]
    answers = [output("query", path, *query) for path in ("source/plots.csv", plots, convert("plots.gpkg"))]
    assert answers == ["name,age\nsquare,80\nÉrable,\nparts,120\n"] * 3


@pytest.mark.parametrize(
    "rings, area",
    [
        ([square(0, 0, 10), square(10, 0, 10)], 200),
        ([square(0, 0, 10), square(10, 10, 10)], 200),
        ([square(0, 0, 10, False), square(10, 0, 10, False)], 200),
        ([square(0, 0, 100), square(200, 0, 50, False)], 12500),
        ([square(2, 2, 2), square(0, 0, 10)], 96),
        ([square(0, 0, 10, False), square(0, 0, 2)], 96),
        ([square(0, 0, 10), square(1, 1, 8), square(2, 2, 6), square(3, 3, 4)], 100 - 64 + 36 - 16),
        # The square fills the notch of the U, so it lies within the U's box and has every corner on its edge.
        ([[(0, 0), (0, 3), (1, 3), (1, 2), (2, 2), (2, 3), (3, 3), (3, 0), (0, 0)], square(1, 2, 1)], 9),
        # A corner of the hole lies just outside, and then two parts merely overlap.
        ([square(0, 0, 200), [(100, 50), (200.25, 100), (100, 150), (100, 50)]], 40000 - 5012.5),
        ([square(0, 0, 10), square(6.125, 0, 4)], 116),
        ([square(0, 0, 10)[:-1], [(5, 5)], [(1, 1), (2, 2), (1, 1)]], 100),
    ],
)
def test_a_ring_is_a_hole_only_if_it_lies_inside_another(rings, area):
    path = shapefile("t", [polygon_record(rings)])
    output("query", path, "-o", "t.gpkg")
    output("query", "t.gpkg", "-o", "back.shp")
    assert [column(name, "a", "--add", "a=area()") for name in (path, "t.gpkg", "back.shp")] == [[area]] * 3


def test_shapes_of_very_many_parts():
    parts = [square(3 * (i % 200), 3 * (i // 200), 2, i % 3 == 0) for i in range(40000)]
    turns = [-2 * math.pi * i / 40000 for i in range(40000)]
    shore = [(300 + 1000 * math.cos(turn), 300 + 1000 * math.sin(turn)) for turn in turns]
    path = shapefile("t", [polygon_record(parts), polygon_record(parts + [shore])])
    assert column(path, "a", "--add", "a=area()") == [160000, pytest.approx(math.pi * 1e6 - 160000, abs=0.1)]


@pytest.mark.parametrize("target", ["plots.shp", "plots.dbf"])
def test_stale_indexes_are_removed(plots, target):
    gdal("ogrinfo", plots, "-sql", "CREATE INDEX ON plots USING age")
    assert os.path.exists("plots.ind")
    others = ["plots2.ind", "plots.old.atx", "plots.old.dbf", "plots.shp.xml"]
    for name in others + [f"plots.{end}" for end in "AIN aih atx age.atx fbn fbx ixs mxs qix sbn sbx".split()]:
        write(name, "")
    output("query", plots, "--add", "age=age + 1", "-o", target)
    kept = "shp shx dbf prj cpg" + (" qix sbn sbx" if target == "plots.dbf" else "")
    assert set(snapshot()) == {*others, *(f"plots.{end}" for end in kept.split())}
    assert len(rows_by_gdal(plots, "age = 81")) == 1


def test_an_index_with_padding(plots):
    write("plots.shx", Path("plots.shx").read_bytes() + bytes(412))
    assert column(plots, "a", "--add", "a=area()") == [100, 96, None, 5]
    assert output("query", plots, "--add", "a=1", "-o", "plots.dbf") == ""


def test_a_multipatch_with_measures_is_copied_as_bytes():
    patch = struct.pack("<i4d4i6d", 31, 0, 0, 1, 1, 1, 3, 0, 1, 0, 0, 0, 1, 1, 1)
    patch += struct.pack("<10d", 5, 7, 5, 6, 7, 1, 3, 1, 2, 3)
    path = shapefile("t", [patch, struct.pack("<i", 0), patch], kind=31)
    output("query", path, "-o", "copy.shp")
    copy = Path("copy.shp").read_bytes()
    assert copy[100:] == Path(path).read_bytes()[100:]
    assert struct.unpack("<i8d", copy[32:100]) == (31, 0, 0, 1, 1, 5, 7, 1, 3)
    assert "shape 1 of t.shp is a MULTIPATCH" in failure("query", path, "-o", "t.gpkg")
    assert "polygons" in failure("query", path, "--sum", "area()")


def test_a_copy_has_the_bytes_that_gdal_wrote():
    path = of_wkt("t.shp", ["LINESTRING ZM (0 0 1 2,3 4 5 6)", "", "LINESTRING ZM (-1 0 1 2,3 9 5 8)"], "-dim", "XYZM")
    output("query", path, "-o", "copy.shp")
    assert [Path("copy" + end).read_bytes() for end in (".shp", ".shx")] == [snapshot()[f"t.sh{c}"] for c in "px"]


def test_shapes_are_found_by_the_index_in_any_order():
    path = shapefile("t", [polygon_record([square(0, 0, side)]) for side in (1, 2, 3)])
    index = Path("t.shx").read_bytes()
    write("t.shx", index[:100] + index[116:124] + index[100:108] * 2)
    assert column(path, "a", "--add", "a=area()") == [9, 1, 1]


@pytest.mark.parametrize(
    "file, at, patch, message",
    [
        ("t.shp", 244, struct.pack("<i", 77), "shape 2 of t.shp is damaged: its type 77 is unknown"),
        ("t.shp", 280, struct.pack("<i", 2**31 - 1), "shape 2 of t.shp is damaged: it is cut off"),
        ("t.shp", 284, struct.pack("<i", -1), "shape 2 of t.shp is damaged: it is cut off"),
        ("t.shp", 288, struct.pack("<i", 9), "shape 2 of t.shp is damaged: its parts"),
        ("t.shp", 300, struct.pack("<d", math.nan), "shape 2 of t.shp is damaged: a coordinate"),
        ("t.shp", 0, b"junk", "t.shp is damaged"),
        ("t.shx", 108, bytes(16), "shape 2 of t.shp is damaged"),
        ("t.shp", 236, bytes(136), "shape 2 of t.shp is damaged"),
        ("t.shx", 0, b"junk", "t.shx is damaged"),
        ("t.shx", 108, struct.pack(">i", 2**30), "shape 2 of t.shp is damaged"),
        ("t.shx", 108, struct.pack(">i", 70), "shape 2 of t.shp is damaged"),
    ],
)
def test_damage_is_named_and_leaves_the_old_output(file, at, patch, message):
    path = shapefile("t", [polygon_record([square(0, 0, 1)])] * 3)
    with open(file, "r+b") as opened:
        opened.seek(at)
        opened.write(patch)
    for target in ("old.shp", "old.dbf", "old.gpkg"):
        write(target, "old")
    before = snapshot()
    assert message in failure("query", path, "--add", "a=area()", "-o", "old.shp")
    assert message in failure("query", path, "-o", "old.gpkg")
    assert snapshot() == before and count(path) == 3
