"""A column that is copied keeps its stored kind, where the output has one."""
import pytest
from maps import assert_valid, attribute_layers, rows_by_gdal, select
from program import column, count, dbf, failure, gdal, output, records, write

COLUMNS = "ok BOOLEAN, n SMALLINT, id INTEGER, long INTEGER, f FLOAT, x REAL, s TEXT(9), d DATE, t DATETIME, b BLOB"
VALUES = """1, 7, 4000000001, 9007199254740993, 17.299999237060547, 6, 'é', '2026-12-20', '2026-12-20T01:02:03.000Z',
    x'00FF'"""


@pytest.fixture
def kinds():
    script = f"CREATE TABLE t (fid INTEGER PRIMARY KEY, {COLUMNS}); INSERT INTO t VALUES (1, {VALUES});"
    return attribute_layers("t.gpkg", script + "INSERT INTO t (fid) VALUES (2);", "t")


def declared(path):
    return ", ".join(" ".join(row) for row in select(path, "SELECT name, type FROM pragma_table_info('out')")[1:])


def test_text_formats(kinds):
    assert output("query", kinds).split() == [
        "ok,n,id,long,f,x,s,d,t,b",
        "true,7,4000000001,9007199254740993,17.3,6.0,é,2026-12-20,2026-12-20T01:02:03.000Z,00FF",
        '"",,,,,,,,,',
    ]
    assert '"id": 4000000001, "long": "9007199254740993", "f": 17.3,' in output("query", kinds, "--format", "jsonl")
    assert set(records(kinds, "--add", "copy=s")[1].values()) == {None}


def test_the_language_sees_its_own_types(kinds):
    assert count(kinds, "--where", "f >= 17.3 and f <= 17.3 and n / 2 = 3 and d = '2026-12-20'") == 1
    assert column(kinds, "joined", "--add", "joined=s + d", "--where", "s = ''") == [""]


def test_a_geopackage(kinds):
    output("query", kinds, "-o", "out.gpkg")
    assert declared("out.gpkg") == COLUMNS
    assert select("out.gpkg", "SELECT * FROM out") == select(kinds, "SELECT * FROM t")
    assert_valid("out.gpkg")


def test_copies_keys_and_extremes(kinds):
    output("query", kinds, "--add", "day=d", "--add", "key=id", "--select", "day,key", "-o", "out.gpkg")
    assert declared("out.gpkg") == "day DATE, key INTEGER"
    query = ["--by", "d", "--by", "id", "--max", "f", "--sum", "n", "--mean", "n"]
    output("query", kinds, *query, "-o", "out.gpkg")
    assert declared("out.gpkg") == "d DATE, id INTEGER, max(f) FLOAT, sum(n) MEDIUMINT, mean(n) REAL"
    assert output("query", kinds, *query).split()[1:] == ["2026-12-20,4000000001,17.3,7,7.0", ",,,0,"]
    assert select("out.gpkg", "SELECT d FROM out") == [("2026-12-20",), (None,)]


def test_a_null_text_stays_null_as_a_key(kinds):
    assert column(kinds, "s", "--by", "s") == [None, "é"]


def test_extremes_skip_nulls_and_order_long_whole_numbers_by_value():
    rows = "('2024-05-01', 9e16), (NULL, NULL), ('2020-01-01', 1e17), (NULL, -5), (NULL, -70), (NULL, -7)"
    path = attribute_layers("t.gpkg", f"CREATE TABLE t (d DATE, n INTEGER); INSERT INTO t VALUES {rows}", "t")
    found = output("query", path, "--min", "d", "--max", "d", "--min", "n", "--max", "n")
    assert found.split()[1] == "2020-01-01,2024-05-01,-70,100000000000000000"


def test_dbase(kinds):
    output("query", kinds, "--select", "id,long,f,s,d", "-o", "out.dbf")
    fields = gdal("ogrinfo", "-so", "out.dbf", "out").splitlines()[-5:]
    assert fields[:3] == ["id: Integer64 (10.0)", "long: Integer64 (16.0)", "f: Real (4.1)"]
    assert fields[3:] == ["s: String (9.0)", "d: Date (10.0)"]
    assert [list(values.values()) for values, _ in rows_by_gdal("out.dbf")] == [
        [4000000001, 9007199254740993, 17.3, "é", "2026/12/20"],
        [None] * 5,
    ]
    output("query", "out.dbf", "-o", "out.gpkg")
    assert declared("out.gpkg") == "id INTEGER, long INTEGER, f REAL, s TEXT(9), d DATE"
    assert rows_by_gdal("out.gpkg") == rows_by_gdal("out.dbf")


def test_a_dbase_field_with_exponents_stays_as_it_was():
    dbf("t.dbf", [("X", "F", 19, 11)], [["1.23456789012e+003"], ["1.00000000000e-020"], ["2.50000000000"]])
    output("query", "t.dbf", "-o", "out.dbf")
    assert open("out.dbf", "rb").read()[4:] == open("t.dbf", "rb").read()[4:]


def test_whole_numbers_from_text_stay_whole():
    write("t.csv", "key,late\n" + "4000000001,4000000001\n" * 20000 + "1,0.5\n")
    output("query", "t.csv", "-o", "out.gpkg")
    assert declared("out.gpkg") == "key INTEGER, late REAL"
    assert select("out.gpkg", "SELECT key, late FROM out WHERE fid > 19999") == [(4000000001, 4000000001), (1, 0.5)]


def test_a_whole_number_beyond_64_bits_and_the_hint_for_it():
    dbf("t.dbf", [("V", "N", 25, 0)], [["1"], ["123456789012345678901"]])
    message = failure("query", "t.dbf", "-o", "out.gpkg")
    assert "V at record 2 of t.dbf" in message and "--type V=string" in message
    output("query", "t.dbf", "--type", "V=string", "-o", "out.gpkg")
    assert column("out.gpkg", "V") == ["1", "123456789012345678901"]


@pytest.mark.parametrize("cell, value", [(2**31, 2**31), (1.5, 1.5), (-(2**53) - 1, "-9007199254740993")])
def test_a_whole_column_is_an_integer_only_if_all_values_fit(cell, value):
    script = f"""CREATE TABLE t (v MEDIUMINT); WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT i FROM r LIMIT 9000)
        INSERT INTO t SELECT i FROM r; INSERT INTO t VALUES ({cell});"""
    found = column(attribute_layers("t.gpkg", script, "t"), "w", "--add", "w=if(row() < 0, v, v)")
    assert found[-1] == value and type(found[0]) is (str if isinstance(value, str) else float)


def test_types_that_the_user_gives(kinds):
    forced = ["--type", "n=string", "--type", "x=integer", "--type", "ok=string", "--type", "id=string"]
    assert records(kinds, *forced, "--select", "n,x,ok,id")[0] == {"n": "7", "x": 6, "ok": "true", "id": "4000000001"}
    assert "f at row 1 of t.gpkg holds '17.3'" in failure("query", kinds, "--type", "f=integer")


@pytest.mark.parametrize("form", ["csv", "french", "dbf", "gpkg"])
def test_a_null_number_matches_by_value(form):
    path = {
        "csv": lambda: write("t.csv", "v,w\n20.00,4\n-9999.00,-9999\n"),
        "french": lambda: write("t.csv", "v;w\n20,00;4\n-9999,0;-9999\n"),
        "dbf": lambda: dbf("t.dbf", [("v", "N", 9, 2), ("w", "N", 5, 0)], [["20.00", "4"], ["-9999.00", "-9999"]]),
        "gpkg": lambda: attribute_layers(
            "t.gpkg", "CREATE TABLE t (v REAL, w INTEGER); INSERT INTO t VALUES (20, 4), (-9999, -9999)", "t"
        ),
    }[form]()
    for null in ("-9999", "-9999.0"):
        assert records(path, "--null", null, "--mean", "v", "--sum", "w") == [{"mean(v)": 20, "sum(w)": 4}]
        assert records(path, "--null", null)[1] == {"v": None, "w": None}
