"""What Debian's GDAL cannot read. pyarrow writes the Parquet files."""
import datetime
import decimal
import json
import sqlite3
import struct
from contextlib import closing

import pyarrow
import pyarrow.parquet
import pytest
from program import SAMPLES, column, count, failure, gdal, output, records, write


def square(side):
    return struct.pack("<BIII10d", 1, 3, 1, 5, 0, 0, 0, side, side, side, side, 0, 0, 0)


def parquet(columns, geometries=(), primary=None, encoding="WKB", **more):
    table = pyarrow.table(columns)
    if geometries:
        described = {name: {"encoding": encoding, "geometry_types": []} for name in geometries}
        geo = {"version": "1.1.0", "primary_column": primary or geometries[0], "columns": described}
        table = table.replace_schema_metadata({"geo": json.dumps(geo)})
    pyarrow.parquet.write_table(table, "t.parquet", **more)
    return "t.parquet"


def categories(*row_groups):
    """Each row group has a dictionary of its own."""
    return pyarrow.chunked_array([pyarrow.array(group).dictionary_encode() for group in row_groups])


@pytest.mark.parametrize("geometries", [[], ["shape"]])
def test_categories_differ_from_one_row_group_to_the_next(geometries):
    columns = {"SP": categories(["SB", "PJ"], ["BW", "SB"], [None, "PJ"]), "AREA": [1, 10, 100, 1000, 5, 20]}
    path = parquet({**columns, **{name: [square(1)] * 6 for name in geometries}}, geometries, row_group_size=2)
    assert output("query", path, "--by", "SP", "--sum", "AREA") == "SP,sum(AREA)\n,5\nBW,100\nPJ,30\nSB,1001\n"
    assert column(path, "SP") == ["SB", "PJ", "BW", "SB", None, "PJ"]


@pytest.mark.parametrize("rows", [2, 6])
def test_categories_beside_shapes_that_gdal_converts_are_right_or_refused(rows):
    points = [{"x": 1.0, "y": 2.0}] * 6
    columns = {"SP": pyarrow.array(["SB", "PJ", "BW", "SB", "BF", "PJ"]).dictionary_encode(), "at": points}
    path = parquet(columns, ["at"], encoding="point", row_group_size=rows)
    assert column(path, "SP") == columns["SP"].to_pylist()
    if rows == 6:
        output("query", path, "-o", "t.gpkg")
        assert column("t.gpkg", "SP") == columns["SP"].to_pylist()
    else:
        assert "would mix up the categories" in failure("query", path, "-o", "t.gpkg")


@pytest.mark.parametrize("primary, area", [("small", 5), ("large", 500)])
def test_the_primary_of_two_geometries_counts(primary, area):
    columns = {"small": [square(1), square(2)], "N": [1, 2], "large": [square(10), square(20)]}
    path = parquet(columns, ["small", "large"], primary)
    assert records(path, "--sum", "area()", "--sum", "N") == [{"sum(area())": area, "sum(N)": 3}]
    assert count(path) == 2 and column(path, "N") == [1, 2]
    output("query", path, "-o", "t.gpkg")
    assert column("t.gpkg", "A", "--sum", "area()", "--as", "A") == [area]


def test_each_type_alone_and_together():
    values = {
        "whole": (2**40, 2**40),
        "single": (pyarrow.scalar(17.3, "float32"), 17.3),
        "decimal": (decimal.Decimal("1.25"), 1.25),
        "flag": (True, True),
        "text": ("Érable", "Érable"),
        "day": (datetime.date(1895, 6, 1), "1895-06-01"),
        "time": (datetime.datetime(2020, 6, 1, 8, 30), "2020-06-01T08:30:00"),
        "utc": (datetime.datetime(2020, 6, 1, 8, 30, tzinfo=datetime.timezone.utc), "2020-06-01T08:30:00Z"),
        "list": ([1, 2], "[1, 2]"),
    }
    path = parquet({name: pyarrow.array([stored]).take([0, None]) for name, (stored, _) in values.items()})
    assert records(path) == [{name: read for name, (_, read) in values.items()}, dict.fromkeys(values)]
    for name, (_, read) in values.items():
        assert column(path, name, "--select", name) == [read, None]


def test_a_struct_among_many_row_groups():
    rows = range(50_000)
    path = parquet({"box": [{"low": i, "high": 2 * i} for i in rows], "N": rows}, row_group_size=7000)
    assert column(path, "N", "--select", "N", "--threads", "3") == list(rows)
    assert sum(record["N"] for record in records(path)) == sum(rows)


def test_a_time_keeps_its_zone():
    write("t.csvt", "WKT,DateTime")
    gdal("ogr2ogr", "t.fgb", write("t.csv", "WKT,T\nPOINT (1 2),2020-06-01T08:30:00-07:00\n"))
    assert column("t.fgb", "T") == ["2020-06-01T08:30:00-07:00"]
    assert "2020-06-01T08:30:00-07:00" in column(SAMPLES / "off.gdb", "T")
    output("query", "t.fgb", "-o", "t.gpkg")
    with closing(sqlite3.connect("t.gpkg")) as database:
        assert database.execute("SELECT T FROM t").fetchall() == [("2020-06-01T15:30:00.000Z",)]


def test_the_ordinary_times_of_a_geodatabase_get_no_zone():
    assert column(SAMPLES / "zgdb850.zip", "D")[0] == "2020-01-01T00:00:00"
