"""Reading GeoPackages."""
import math
import os
import shutil
import sqlite3
import subprocess
import tempfile
from pathlib import Path

import pytest
from maps import attribute_layers, convert, of_wkt, select, snapshot, sql
from program import EXE, PQL, column, count, dbf, failure, not_on_windows, output, records, run, write


def test_a_geopackage_with_several_layers_lists_them():
    path = "a #1%41.gpkg" if EXE else "a #1?.gpkg"  # Windows allows no ? in a name
    convert(path, "-nln", "first")
    convert(path, "-update", "-nln", "sec`ond", "-where", "age > 100")
    assert "2 layers: first and sec`ond" in failure("query", path)
    assert "no layer named 'third'" in failure("query", path, "--layer", "third")
    assert records(path, "--layer", "sec`ond") == [{"name": "parts", "age": 120}]
    assert column(path, "fid", "--layer", "first", "--select", "fid") == [1, 2, 3, 4]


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


def test_area():
    path = convert("plots.gpkg")
    assert column(path, "a", "--add", "a=area()") == [100, 96, None, 5]
    assert output("query", path, "--limit", "1") == "name,age\nsquare,80\n"
    assert "polygons" in failure("query", of_wkt("points.gpkg", ["POINT (1 2)"], "-nlt", "POINT"), "--sum", "area()")


@pytest.mark.parametrize(
    "wkt, area",
    [
        ("CURVEPOLYGON (CIRCULARSTRING (0 0,2 0,0 0))", math.pi),
        ("CURVEPOLYGON (CIRCULARSTRING (0 0,1 1,2 0,1 -1,0 0))", math.pi),
        ("CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,1 1,2 0),(2 0,2 -3,0 -3,0 0)))", 6 + math.pi / 2),
        ("CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0,1 -1,2 0),(2 0,2 -3,0 -3,0 0)))", 6 - math.pi / 2),
        ("CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (1 0,-1 0,0 -1),(0 -1,0 0,1 0)))", 0.75 * math.pi),
        ("MULTISURFACE (CURVEPOLYGON ((-5 -5,5 -5,5 5,-5 5,-5 -5),CIRCULARSTRING (0 0,2 0,0 0)))", 100 - math.pi),
        ("GEOMETRYCOLLECTION (POINT (1 1),POLYGON ((0 0,0 2,2 2,0 0)))", 2),
        ("POLYGON ZM ((0 0 1 1,0 2 5 1,2 2 9 1,0 0 1 1))", 2),
        ("POLYGON ((0 0,0 100,100 100,100 0,0 0),(200 0,250 0,250 50,200 50,200 0))", 12500),
        ("LINESTRING (0 0,1 1)", 0),
        ("POLYGON EMPTY", None),
    ],
)
def test_the_area_of_each_kind(wkt, area):
    assert column(of_wkt("t.gpkg", [wkt]), "a", "--add", "a=area()") == [area and pytest.approx(area)]


def test_only_layers_with_data_count():
    path = convert("t.gpkg", "-nln", "stands")
    convert(path, "-update", "-nln", "layer_styles", "-nlt", "NONE")
    convert(path, "-update", "-nln", "drafts", "-where", "age < 0")
    sql(path, "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('gone', 'features')")
    assert "layer: stands" in output("describe", path)
    assert [count(path, "--layer", name) for name in ("layer_styles", "drafts")] == [4, 0]


STANDS = """CREATE TABLE stands (fid INTEGER PRIMARY KEY, sp TEXT, age INTEGER, note TEXT);
CREATE INDEX by_sp ON stands (sp);
INSERT INTO stands VALUES (1, 'SW', 80, '{"a": 1}'), (2, 'BF', 10, '{"a": 2}'), (3, 'PJ', 50, '{"a": 3}');
"""


@pytest.mark.parametrize(
    "view, expected",
    [
        ("SELECT fid, sp, age FROM stands", ["SW", "BF", "PJ"]),
        ("SELECT fid AS stand, sp FROM stands WHERE sp > ''", ["SW", "BF", "PJ"]),
        ("SELECT sp, age FROM stands", ["SW", "BF", "PJ"]),
        ("SELECT fid, sp, age FROM stands ORDER BY age", ["BF", "PJ", "SW"]),
    ],
)
def test_the_order_of_a_view_does_not_depend_on_the_columns_read(view, expected):
    path = attribute_layers("t.gpkg", f"{STANDS} CREATE VIEW v AS {view};", "v")
    assert column(path, "sp") == column(path, "sp", "--select", "sp") == expected


def test_views_and_generated_columns_may_call_functions():
    script = """CREATE VIRTUAL TABLE boxes USING rtree(id, x0, x1);
        INSERT INTO boxes VALUES (1, 0, 1), (3, 5, 6);
        CREATE TABLE other (j TEXT, a AS (json_extract(j, '$.a')));
        CREATE VIEW v AS SELECT fid, json_extract(note, '$.a') AS a, x1 FROM stands JOIN boxes ON id = fid;"""
    path = attribute_layers("t.gpkg", STANDS + script, "v", "stands")
    assert records(path, "--layer", "v") == [{"fid": 1, "a": 1, "x1": 1}, {"fid": 3, "a": 3, "x1": 6}]
    assert count(path, "--layer", "stands") == 3


@pytest.mark.parametrize(
    "view, message",
    [
        ("SELECT load_extension('absent') AS a", "load_extension"),
        ("SELECT length(zeroblob(1000000000)) AS a", "too big"),
        ("WITH RECURSIVE r(a) AS (SELECT 1 UNION ALL SELECT a FROM r) SELECT a FROM r WHERE a = 2", "far more steps"),
    ],
)
def test_a_view_can_do_no_harm(view, message):
    assert message in failure("query", attribute_layers("t.gpkg", f"CREATE VIEW v AS {view};", "v"))


@pytest.mark.parametrize(
    "table, ids",
    [
        ("(id INTEGER PRIMARY KEY, n)", [-5, 0, 7, 9000]),
        ("(id INTEGER PRIMARY KEY, n)", [-(2**63), 1, 2**63 - 1]),
        ("(id INTEGER PRIMARY KEY, n) WITHOUT ROWID", [1, 2, 3]),
        ("(id INT PRIMARY KEY, n)", [4, 5, 6]),
    ],
)
def test_rows_come_in_the_order_of_any_key(table, ids):
    rows = ",".join(f"({key}, {i})" for i, key in reversed(list(enumerate(ids))))
    path = attribute_layers("t.gpkg", f"CREATE TABLE t {table}; INSERT INTO t VALUES {rows};", "t")
    assert output("query", path).split() == ["id,n"] + [f"{key},{i}" for i, key in enumerate(ids)]


def test_a_write_ahead_log_is_read_and_its_file_is_not_replaced():
    writer = sqlite3.connect(attribute_layers("t.gpkg", STANDS + "PRAGMA journal_mode = WAL;", "stands"))
    writer.executescript("INSERT INTO stands (sp) VALUES ('new')")
    for suffix in ("", "-wal"):
        shutil.copy("t.gpkg" + suffix, "é #%41.gpkg" + suffix)
    assert count("t.gpkg") == count("é #%41.gpkg") == 4
    assert "is in use" in failure("query", "t.gpkg", "-o", "t.gpkg")
    assert "is in use" in failure("query", "é #%41.gpkg", "-o", "é #%41.gpkg")
    writer.close()


@not_on_windows("Wine runs as one user, and has no folders that it cannot write")
def test_a_write_ahead_log_in_a_folder_that_cannot_be_written():
    with tempfile.TemporaryDirectory() as folder:
        program = shutil.copy(PQL, folder)
        writer = sqlite3.connect(attribute_layers("t.gpkg", STANDS + "PRAGMA journal_mode = WAL;", "stands"))
        shutil.copy("t.gpkg", folder)
        write(f"{folder}/t.gpkg-wal", "")
        writer.executescript("INSERT INTO stands (sp) VALUES ('new')")
        shutil.copy("t.gpkg", f"{folder}/busy.gpkg")
        shutil.copy("t.gpkg-wal", f"{folder}/busy.gpkg-wal")
        writer.close()
        os.chmod(folder, 0o555)
        nobody = {"user": 65534} if os.geteuid() == 0 else {}
        quiet, busy = (
            subprocess.run([program, "query", name, "--count"], cwd=folder, capture_output=True, text=True, **nobody)
            for name in ("t.gpkg", "busy.gpkg")
        )
        assert (quiet.stdout, quiet.stderr) == ("count\n3\n", "")
        assert busy.returncode == 1 and "busy.gpkg-wal holds changes" in busy.stderr


def bytes_read(*arguments):
    """Beyond what it takes to start. The kernel adds a child's count to its parent's once it has been waited for."""

    def total():
        return int(Path("/proc/self/io").read_text().split()[1])

    first = total()
    output("--version")
    second = total()
    output(*arguments)
    return (total() - second) - (second - first)


@pytest.mark.parametrize("more", [[], ["--where", "age > 5", "--format", "json"]])
def test_a_limit_reads_little_of_a_file_that_declares_its_types(more):
    script = """CREATE TABLE t (fid INTEGER PRIMARY KEY, sp TEXT, age MEDIUMINT, ha REAL);
        WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r LIMIT 200000)
        INSERT INTO t SELECT i, printf('%0200d', i), 80, 1.5 FROM r;"""
    write("t.cpg", "UTF-8")
    table = dbf("t.dbf", [("sp", "C", 200, 0), ("age", "N", 4, 0)], [["SB", "80"]] * 200000)
    for path in (attribute_layers("t.gpkg", script, "t"), table):
        assert bytes_read("query", path, "--limit", "1", "--threads", "1", *more) < os.path.getsize(path) / 8
        assert bytes_read("query", path, "--sum", "age") > os.path.getsize(path) * 0.9


@pytest.mark.parametrize(
    "blob, message",
    [
        ("substr(geom, 1, length(geom) - 9)", "it is cut off"),
        ("substr(geom, 1, 20)", "it is cut off"),
        ("x'00'", "it does not start with the header"),
        ("'text'", "it does not start with the header"),
        ("17", "it does not start with the header"),
        ("x'47500001000000000163000000'", "its type is unknown"),
        ("x'47500001000000000103000000FFFFFFFF'", "it is cut off"),
        ("x'4750000100000000" + "010700000001000000" * 5000 + "'", "its members are nested too deeply"),
    ],
    ids=range(8),
)
def test_a_damaged_geometry_is_named(blob, message):
    path = sql(convert("t.gpkg", "-lco", "SPATIAL_INDEX=NO"), f"UPDATE plots SET geom = {blob} WHERE fid = 2")
    write("old.gpkg", "old")
    before = snapshot()
    for query in (["--sum", "area()"], ["-o", "old.gpkg"], ["-o", "new.shp"]):
        assert f"the geometry at row 2 of t.gpkg is damaged: {message}" in failure("query", path, *query)
    assert snapshot() == before
    assert column(path, "a", "--add", "a=area()", "--where", "row() != 1") == [100, None, 5]


def test_a_damaged_file():
    script = """CREATE TABLE t (fid INTEGER PRIMARY KEY, sp TEXT);
        WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r LIMIT 5000)
        INSERT INTO t SELECT i, printf('%0100d', i) FROM r;"""
    data = Path(attribute_layers("t.gpkg", script, "t")).read_bytes()
    [(page,)] = select("t.gpkg", "PRAGMA page_size")
    assert "cannot read the GeoPackage cut.gpkg" in failure("query", write("cut.gpkg", data[: len(data) // 2]))
    message = failure("query", write("hole.gpkg", data[: 50 * page] + bytes(page) + data[51 * page:]), "--count")
    assert "hole.gpkg: database disk image is malformed, at row 1" in message


def test_a_geopackage_on_standard_input():
    assert output("query", "-", "--sum", "area()", stdin=Path(convert("t.gpkg")).read_bytes()) == "sum(area())\n201.0\n"
