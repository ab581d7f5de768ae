"""Plain SQLite files, as FVS and cruise programs keep."""
import sqlite3
from contextlib import closing

import pytest
from maps import select, snapshot, sql
from program import column, failure, not_on_windows, output, records, write
from workbooks import archive

SCRIPT = """
CREATE TABLE FVS_StandInit (Stand_ID TEXT PRIMARY KEY, Age INT, Site FLOAT, Weight NUMERIC, Loose, Day DATE);
INSERT INTO FVS_StandInit VALUES ('007', 80, 17.123456789, 2.5, 1, '2021-10-02'), ('010', NULL, 12, 3, 2.5, NULL);
CREATE TABLE FVS_TreeInit (fid INTEGER PRIMARY KEY AUTOINCREMENT, Stand_ID VARCHAR(26), DBH REAL);
INSERT INTO FVS_TreeInit VALUES (1, '007', 20.5), (2, '007', 31), (3, '010', 9);
CREATE TABLE Unused (A);
"""


@pytest.mark.parametrize("name", ["fvs.db", "fvs.sqlite", "sale.cruise"])
def test_a_table_is_a_layer(name):
    path = sql(name, SCRIPT)
    before = snapshot()
    assert "has 2 tables: FVS_StandInit and FVS_TreeInit" in failure("query", path)
    first = {"Stand_ID": "007", "Age": 80, "Site": 17.123456789, "Weight": 2.5, "Loose": 1, "Day": "2021-10-02"}
    assert records(path, "--layer", "fvs_standinit")[0] == first
    joined = ["--layer", "FVS_TreeInit", "--join", f"{path}#FVS_StandInit", "--on", "Stand_ID"]
    assert output("query", path, *joined, "--select", "fid,Age") == "fid,Age\n1,80\n2,80\n3,\n"
    assert snapshot() == before


def test_in_an_archive_and_in_utf16():
    sql("one.db", "PRAGMA encoding = 'UTF-16le'; CREATE TABLE t (A TEXT); INSERT INTO t VALUES ('Érable')")
    assert column(archive("t.zip", {"data/one.db": snapshot()["one.db"]}), "A") == ["Érable"]


@pytest.mark.parametrize(
    "query, message",
    [
        ("SELECT load_extension('absent') AS A", "cannot read the SQLite file t.db"),
        ("WITH RECURSIVE n(A) AS (SELECT 1 UNION ALL SELECT A FROM n) SELECT A FROM n WHERE A = 0", "limit"),
    ],
)
def test_a_view_can_do_no_harm(query, message):
    assert message in failure("query", sql("t.db", f"CREATE VIEW v AS {query}"))


def test_a_database_is_not_replaced_by_csv():
    path = sql("fvs.db", SCRIPT)
    assert "whose tables replacing it would destroy" in failure("query", path, "--layer", "Unused", "-o", path)
    assert select(path, "SELECT count(*) FROM FVS_TreeInit") == [(3,)]


@not_on_windows("Wine does not see the locks of a program for Linux")
def test_a_geopackage_that_is_open_elsewhere_is_not_replaced():
    output("query", write("t.csv", "A\n1\n"), "-o", "t.gpkg")
    with closing(sqlite3.connect("t.gpkg")) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("SELECT * FROM t").fetchall()
        assert "t.gpkg is in use" in failure("query", "t.csv", "-o", "t.gpkg")
    output("query", "t.csv", "-o", "t.gpkg")
