import gzip
import os
import random
import struct
import zipfile
import zlib
from pathlib import Path

import pytest
from maps import convert, projection_of, rows_by_gdal
from program import EXE, SAMPLES, column, count, failure, output, records, run, write
from workbooks import archive, workbook

TABLE = "sp,ha\nSB,1.5\nPJ,2\n"


def long_table():
    draws = random.Random(1)
    return ("a,b\n" + "".join(f"{i},{draws.random()}\n" for i in range(50000))).encode()


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_table_among_notes_and_clutter(method):
    members = {"README.txt": "notes", "data/": "", "data/Forêt.CSV": TABLE, "__MACOSX/data/._Forêt.CSV": "x"}
    members |= {"a.pdf": "", "about.json": "{}", "NOTES.txt": "Stands, by hand\nand, later, by lidar\n"}
    path = archive("T.ZIP", members, method)
    assert output("query", path) == output("query", "-", stdin=Path(path).read_bytes()) == TABLE
    assert "line 2 of T.ZIP/data/Forêt.CSV" in failure("query", path, "--where", "1 / row() > 0")


def test_a_shapefile_with_its_siblings():
    write("in/.keep", "")
    path = convert("in/plots.shp", "-a_srs", "EPSG:3005", "-lco", "ENCODING=CP1250")
    zipped = archive("t.zip", {f"maps\\PLOTS{file.suffix}": file.read_bytes() for file in Path("in").glob("plots.*")})
    assert records(zipped, "--add", "a=area()") == records(path, "--add", "a=area()")
    output("query", zipped, "-o", "out.shp")
    assert rows_by_gdal("out.shp") == rows_by_gdal(path) and projection_of("out.shp") == projection_of(path)
    assert "t.zip/a.shp has no .dbf" in failure("query", archive("t.zip", {"a.shp": Path(path).read_bytes()}))


def test_choosing_a_table_and_a_layer_in_it():
    convert("stands.gpkg", "-nln", "stands")
    layers = Path(convert("stands.gpkg", "-update", "-nln", "old", "-where", "age > 100")).read_bytes()
    alone = archive("alone.zip", {"stands.gpkg": layers})
    assert "2 layers: old and stands" in failure("query", alone)
    assert [count(alone, "--layer", name) for name in ("stands", "old", "stands.gpkg/old")] == [4, 1, 1]
    book = Path(workbook("b.xlsx", S=[["a"], [1]])).read_bytes()
    path = archive("t.zip", {"x/a.csv": TABLE, "b.xlsx": book, "stands.gpkg": layers})
    assert "t.zip has 3 tables: b.xlsx, stands.gpkg and x/a.csv" in failure("query", path)
    names = ("x/a.csv", "A.CSV", "a", "b.xlsx", "b", "stands.gpkg/stands")
    assert [count(path, "--layer", name) for name in names] == [2, 2, 2, 1, 1, 4]
    assert "no table named 'c'" in failure("query", path, "--layer", "c")
    for members in ({"a.pdf": "", "b.png": ""}, {}):
        assert "no table that pql can read" in failure("query", archive("t.zip", members))
    both = archive("t.zip", {"trees.txt": "id\tdbh\n1\t9.5\n", "codes.csv": TABLE})
    assert "2 tables: codes.csv and trees.txt" in failure("query", both)


@pytest.mark.parametrize("name", ["../escaped.csv", "{}/escaped.csv", "..\\escaped.csv"])
def test_the_name_of_a_member_is_never_a_path(tmp_path, name):
    write("work/temporary/.keep", "")
    with zipfile.ZipFile("work/t.zip", "w") as opened:
        opened.writestr(zipfile.ZipInfo(name.format(tmp_path)), TABLE)
    before = sorted(tmp_path.rglob("*"))
    # TMPDIR would also move Wine's own files. tests/windows sets it from within.
    variables = os.environ if EXE else {**os.environ, "TMPDIR": "temporary"}
    assert output("query", "t.zip", cwd="work", env=variables) == TABLE
    assert sorted(tmp_path.rglob("*")) == before


def test_gzip():
    assert output("query", write("t.csv.GZ", gzip.compress(TABLE.encode()))) == TABLE
    parts = gzip.compress("sp;ha\nÉrable;1,5\n".encode("cp1252")) + gzip.compress(b"PJ;2\n") + bytes(9)
    assert run("query", "-", stdin=parts)[0] == "sp,ha\nÉrable,1.5\nPJ,2\n"
    assert column(write("t.tsv.gz", gzip.compress(b"a\nx,y\n")), "a") == ["x,y"]
    assert count(write("t.gz", gzip.compress(long_table()))) == 50000
    assert "tar archive" in failure("query", write("t.tar.gz", gzip.compress(b"x")))
    assert "archive within an archive" in failure("query", write("t.gz", gzip.compress(gzip.compress(b"x"))))


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


@pytest.mark.parametrize(
    "name, damage, message",
    [
        ("t.csv.gz", lambda data: data[: len(data) // 2], "t.csv.gz is cut off at byte"),
        ("t.csv.gz", lambda data: data[:-1], "in line 50002 of its text"),
        ("t.csv.gz", lambda data: flipped(data, 90000), "t.csv.gz is damaged"),
        ("t.csv.gz", lambda data: data + b"rubbish", "t.csv.gz is damaged"),
        ("t.csv.gz", lambda data: data[1:], "t.csv.gz is damaged"),
        ("t.zip", lambda data: data[: len(data) // 2], "t.zip is damaged: it is cut off"),
        ("t.zip", lambda data: flipped(data, 90000), "t.zip is damaged: a.csv"),
        ("t.zip", lambda data: flipped(data, data.rindex(b"PK\1\2")), "its list of members cannot be read"),
        ("t.zip", lambda data: flipped(data, data.rindex(b"PK\1\2") + 8), "a.csv in t.zip is encrypted"),
        ("t.zip", lambda data: flipped(data, data.rindex(b"PK\1\2") + 10), "Deflate64"),
    ],
)
def test_damage_is_named_and_leaves_the_old_output(name, damage, message):
    table = long_table()
    whole = Path(archive(name, {"a.csv": table})).read_bytes() if name == "t.zip" else gzip.compress(table)
    write("old.csv", "old")
    assert message in failure("query", write(name, damage(whole)), "--limit", "1", "-o", "old.csv")
    assert Path("old.csv").read_text() == "old"


def test_archives_that_expand_past_the_limit():
    piece = b"1\n" * (1 << 23)
    assert "passes the limit for an archive" in failure("query", write("t.gz", gzip.compress(piece) * 4000))
    packer = zlib.compressobj(wbits=-15)
    packed = (packer.compress(piece) + packer.flush(zlib.Z_FULL_FLUSH)) * 200 + packer.flush()
    data = bytearray(Path(archive("t.zip", {"a.csv": packed}, zipfile.ZIP_STORED)).read_bytes())
    for claimed, message in ((200 * len(piece), "passes the limit for an archive"), (1000, "checksum")):
        for header in (8, data.rindex(b"PK\1\2") + 10):
            struct.pack_into("<H", data, header, zipfile.ZIP_DEFLATED)
            struct.pack_into("<I", data, header + 14, claimed)
        assert message in failure("query", write("t.zip", bytes(data)))


def test_zip64():
    assert records(SAMPLES / "z64.zip") == [{"A": 1, "B": 2}] and count(SAMPLES / "zip64.xlsx") == 5
    with zipfile.ZipFile("t.zip", "w", zipfile.ZIP_DEFLATED) as made, made.open("t.csv", "w", force_zip64=True) as rows:
        rows.write(b"A\n" + b"1\n" * 1000)
    assert count("t.zip") == 1000


def test_more_members_than_a_plain_zip_can_count():
    path = archive("t.zip", {f"plots/{i}.csv": f"A\n{i}\n" for i in range(70_000)}, zipfile.ZIP_STORED)
    assert column(path, "A", "--layer", "69999") == [69999]


@pytest.mark.parametrize("name, layer", [("z7075.zip", "лес"), ("znfd.zip", "forêt"), ("zgdb850.zip", "FORÊT.gdb")])
def test_names_as_other_systems_store_them(name, layer):
    assert count(SAMPLES / name, "--layer", layer) > 0


def test_an_archive_inside_is_named():
    inner = Path(archive("inner.zip", {"t.csv": "A\n1\n"})).read_bytes()
    message = failure("query", archive("t.zip", {"readme.txt": "See the data.", "data/inner.zip": inner}))
    assert "inner.zip" in message and "unpack" in message
