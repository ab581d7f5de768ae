"""Shapefiles and GeoPackages, with GDAL as the outside reader and writer."""
import os
import shutil
import sqlite3
from pathlib import Path

import pytest
from program import column, count, failure, features, gdal, output, records, run, write

PLOTS = """WKT,name,age
"POLYGON ((500000 5000000,500000 5000010,500010 5000010,500010 5000000,500000 5000000))",square,80
"POLYGON ((0 0,0 10,10 10,10 0,0 0),(2 2,4 2,4 4,2 4,2 2))",Érable,
,nowhere,10
"MULTIPOLYGON (((0 0,0 1,1 1,1 0,0 0)),((5 5,5 7,7 7,7 5,5 5)))",parts,120
"""


def convert(target, *more):
    write("source/plots.csv", PLOTS)
    gdal("ogr2ogr", target, "source/plots.csv", "-oo", "AUTODETECT_TYPE=YES", "-oo", "KEEP_GEOM_COLUMNS=NO", *more)
    return target


@pytest.fixture
def plots():
    return convert("plots.shp", "-a_srs", "EPSG:3005", "-nlt", "MULTIPOLYGON", "-lco", "ENCODING=UTF-8")


def snapshot():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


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


def test_a_geopackage_with_several_layers_lists_them():
    convert("a #1?.gpkg", "-nln", "first")
    convert("a #1?.gpkg", "-update", "-nln", "sec`ond", "-where", "age > 100")
    assert "2 layers: first and sec`ond" in failure("query", "a #1?.gpkg")
    assert "no layer named 'third'" in failure("query", "a #1?.gpkg", "--layer", "third")
    assert records("a #1?.gpkg", "--layer", "sec`ond") == [{"name": "parts", "age": 120}]
    assert column("a #1?.gpkg", "fid", "--layer", "first", "--select", "fid") == [1, 2, 3, 4]


def test_a_geopackage_is_left_as_it_was():
    database = sqlite3.connect(convert("plots.gpkg", "-lco", "SPATIAL_INDEX=NO"))
    database.executescript(
        "PRAGMA journal_mode = WAL; CREATE INDEX by_name ON plots (name); UPDATE plots SET age = 'x' WHERE fid = 3"
    )
    database.close()
    before = snapshot()
    assert column("plots.gpkg", "name", "--select", "name") == ["square", "Érable", "nowhere", "parts"]
    assert "age at row 3 of plots.gpkg holds 'x'" in failure("query", "plots.gpkg", "--sum", "age")
    assert snapshot() == before
    shutil.copy("source/plots.csv", "false.gpkg")
    assert "not a database" in run("query", "false.gpkg", status=1)[1]
