"""The formats that are read through GDAL, and that every format serves wherever a table does."""
import gzip
import http.server
import json
import os
import threading
from pathlib import Path

import pytest
from maps import assert_valid, convert, of_wkt, projection_of, rows_by_gdal, select, snapshot
from osgeo import gdal as bindings
from osgeo import ogr
from osgeo_utils.samples import validate_gpkg
from program import EXE, ROOT, SAMPLES, STANDS, not_on_windows
from program import column, count, failure, gdal, output, records, run, write
from workbooks import archive, workbook

DRIVERS = {"gdb": ["-f", "OpenFileGDB"], "geojson": [], "fgb": ["-lco", "SPATIAL_INDEX=NO"]}


def plots(extension):
    rows = ["-where", "name != 'nowhere'"] if extension == "fgb" else []
    return convert(f"t.{extension}", "-a_srs", "EPSG:3005", "-nlt", "MULTIPOLYGON", *DRIVERS[extension], *rows)


@pytest.mark.parametrize("extension", DRIVERS)
def test_rows_and_geometry(extension):
    path = plots(extension)
    assert output("query", path, "--add", "a=area()", "--where", "name != 'nowhere'").split() == [
        "name,age,a",
        "square,80,100.0",
        "Érable,,96.0",
        "parts,120,5.0",
    ]
    assert records(path, "--sum", "age", "--where", "age > 50") == [{"sum(age)": 200}]
    assert count(path) == len(rows_by_gdal(path))
    for target in ("out.gpkg", "out.shp"):
        output("query", path, "-o", target)
        assert rows_by_gdal(target) == rows_by_gdal(path) and projection_of(target) == projection_of(path)
    assert_valid("out.gpkg")
    assert select("out.gpkg", "SELECT srs_id FROM gpkg_contents") == [(3005,)]


@pytest.mark.parametrize("extension", ["gdb", "fgb"])
def test_stored_kinds_and_nulls(extension):
    write("source/plots.csvt", "WKT,Real(Float32),Date,DateTime,String")
    text = "WKT,f,d,t,s\nPOINT (1 2),17.3,2021-10-02,2026-12-20 01:02:03,é\nPOINT (1 2),,,,\n"
    path = convert(f"t.{extension}", "-oo", "EMPTY_STRING_AS_NULL=YES", "-nlt", "POINT", *DRIVERS[extension], text=text)
    # GDAL 3.6 writes a date to these formats with a time.
    full = {"f": 17.3, "d": "2021-10-02T00:00:00", "t": "2026-12-20T01:02:03", "s": "é"}
    assert records(path) == [full, dict.fromkeys(full)]
    assert [column(path, name, "--select", name) for name in full] == [[value, None] for value in full.values()]
    output("query", path, "-o", "out.gpkg")
    assert validate_gpkg.check("out.gpkg", extra_checks=True, warning_as_error=True) == []
    assert select("out.gpkg", "SELECT t FROM out") == [("2026-12-20T01:02:03.000Z",), (None,)]


def test_many_batches_on_many_threads():
    path = of_wkt("t.gdb", [f"POINT ({i} 0)" for i in range(9000)], "-nlt", "POINT", *DRIVERS["gdb"])
    assert column(path, "n", "--threads", "3") == list(range(1, 9001))
    assert column(path + "/", "OBJECTID", "--select", "OBJECTID", "--limit", "2") == [1, 2]


def test_geojson_values_stay_as_they_are():
    values = [{"id": 2**53 + 1, "at": "2026/12/20", "tags": ["a", "b"], "ok": True}, {"id": 1}]
    features = [{"type": "Feature", "properties": row, "geometry": None} for row in values]
    found = records(write("t.json", json.dumps({"type": "FeatureCollection", "features": features})))
    assert json.loads(found[0].pop("tags")) == ["a", "b"]
    assert found[0] == {"id": "9007199254740993", "at": "2026/12/20", "ok": True}
    assert "t.json is not a GeoJSON file" in failure("query", write("t.json", '[{"a": 1}]'))


def test_a_geojson_id_is_an_ordinary_column():
    ids = [5, 1, 1, None, -2]
    features = [{"type": "Feature", "properties": {"id": value}, "geometry": None} for value in ids]
    path = write("t.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert records(path, "--add", "copy=id") == [{"id": value, "copy": value} for value in ids]


def test_layers_and_archives():
    path = plots("gdb")
    convert(path, "-update", "-nln", "old", "-nlt", "MULTIPOLYGON", "-where", "age > 100")
    zipped = archive("t.zip", {f"x/{file}": file.read_bytes() for file in Path(path).iterdir()})
    flat = archive("flat.gdb.zip", {file.name: file.read_bytes() for file in Path(path).iterdir()})
    odd = [write(name, Path(zipped).read_bytes()) for name in ("{1}.zip", "download")]
    packed = write("t.geojson.gz", gzip.compress(Path(plots("geojson")).read_bytes()))
    before = snapshot()
    for name in (path, zipped, flat, *odd):
        assert "2 layers: plots and old" in failure("query", name)
        assert records(name, "--layer", "old", "--sum", "area()") == [{"sum(area())": 5}]
    assert count(packed) == 4 and snapshot() == before


@pytest.mark.parametrize("extension, part", [("gdb", "/a00000009.gdbtable"), ("geojson", ""), ("fgb", "")])
def test_a_cut_file_is_an_error(extension, part):
    path = of_wkt(f"t.{extension}", [f"POINT ({i} 0)" for i in range(3000)], "-nlt", "POINT", *DRIVERS[extension])
    os.truncate(path + part, os.path.getsize(path + part) * 2 // 3)
    write("old.csv", "old")
    assert path in failure("query", path, "-o", "old.csv") and Path("old.csv").read_text() == "old"


def test_only_the_driver_of_the_format_is_tried():
    virtual = f"<OGRVRTDataSource><OGRVRTLayer name='stands'><SrcDataSource>{STANDS}</SrcDataSource>"
    for name in ("t.geojson", "t.fgb"):
        assert "is not a" in failure("query", write(name, virtual + "</OGRVRTLayer></OGRVRTDataSource>"))


def test_nothing_is_fetched():
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/t.geojson"
        link = {"type": "link", "properties": {"href": url}}
        path = write("t.geojson", json.dumps({"type": "FeatureCollection", "crs": link, "features": []}))
        assert "which pql does not fetch" in run("query", path, "--count")[1]
        for remote in (url, "/vsicurl/" + url):
            assert "No such file" in failure("query", remote)
        assert requests == []
        gdal("ogrinfo", "--config", "NO_PROXY", "*", path)
        assert requests != []
        server.shutdown()


def test_gdal_is_needed_only_for_its_formats():
    without = {**os.environ, "PQL_GDAL_LIBRARY": "absent"}
    message = failure("query", plots("gdb"), env=without)
    assert "GDAL is needed to read the file geodatabase t.gdb" in message and "install GDAL" in message
    # Each system's loader then lists the libraries that it loads.
    traced = {**os.environ, **({"WINEDEBUG": "-all,trace+loaddll"} if EXE else {"LD_DEBUG": "files"})}
    library = "gdal-" if EXE else "libgdal"
    assert library in run("query", "t.gdb", env=traced)[1]
    for path in (convert("t.shp"), convert("t.gpkg"), workbook("t.xlsx", S=[["a"], [1]])):
        assert library not in run("query", path, "-o", "out.gpkg", env=traced)[1]


def test_parquet_needs_a_gdal_with_its_driver():
    if "Parquet" in gdal("ogrinfo", "--formats"):
        assert count(convert("t.parquet")) == 4
    else:
        assert "has no Parquet driver" in failure("query", write("t.parquet", b"PAR1"))


@pytest.mark.parametrize("extension", ["gpkg", "xlsx", "ods", "gdb", "geojson", "zip", "gz"])
def test_each_format_serves_wherever_a_table_does(extension):
    source = ROOT / "examples" / "model" / "fragments.csv"
    path = f"t.{extension}"
    if extension == "zip":
        archive(path, {"t.csv": source.read_bytes()})
    elif extension == "gz":
        write(path, gzip.compress(source.read_bytes()))
    else:
        gdal("ogr2ogr", path, source, "-oo", "AUTODETECT_TYPE=YES", *DRIVERS.get(extension, []))
    blocks = ["model", "blocks", source.with_name("forestmodel.xml")]
    assert output(*blocks, path) == output(*blocks, source)
    assert "rows: 6\n" in output("describe", path)
    assert "of 6 rows pass" in output("repl", path, stdin=b"row() > 1\n")
    first = records(source)[0]
    key, other = list(first)[:2]
    lookup = f"tablemap('t', '{key}', {first[key]!r}, '{other}') = {first[other]!r}"
    assert output("eval", lookup, "--table", f"t={path}") == "true\n"


@not_on_windows("its GDAL is newer")
def test_what_an_old_gdal_cannot_do_is_said():
    assert "gives its times without their zones" in run("query", SAMPLES / "a.fgb")[1]
    assert output("query", SAMPLES / "a.fgb", "--sum", "ID") == "sum(ID)\n6\n"
    assert "install a newer GDAL" in failure("query", SAMPLES / "off.gdb")


def test_a_range_domain_on_dates_does_not_hide_the_rows():
    dataset = bindings.GetDriverByName("OpenFileGDB").Create("t.gdb", 0, 0, 0, bindings.GDT_Unknown)
    dataset.AddFieldDomain(ogr.CreateRangeFieldDomain("Season", "", ogr.OFTInteger, ogr.OFSTNone, 1, True, 9, True))
    layer = dataset.CreateLayer("t", geom_type=ogr.wkbNone)
    field = ogr.FieldDefn("CUT", ogr.OFTDateTime)
    field.SetDomainName("Season")
    layer.CreateField(field)
    row = ogr.Feature(layer.GetLayerDefn())
    row["CUT"] = "2021-05-03T08:00:00"
    layer.CreateFeature(row)
    del layer, dataset
    # GDAL 3.6 cannot write such a domain.
    items = Path("t.gdb/a00000004.gdbtable")
    whole, dates = b"<FieldType>esriFieldTypeInteger</FieldType>", b"<FieldType>esriFieldTypeDate</FieldType>   "
    assert items.read_bytes().count(whole) == 1
    items.write_bytes(items.read_bytes().replace(whole, dates))
    assert output("query", "t.gdb") == "CUT\n2021-05-03T08:00:00\n"


def test_a_system_that_a_geopackage_cannot_hold_is_reported_and_wkt2_has_its_own_column():
    assert "lost-coordinate-system" in run("query", SAMPLES / "oldprj.shp", "-o", "old.gpkg")[1]
    assert_valid("old.gpkg")
    path = of_wkt("t.shp", ["POINT (1 2)"], "-a_srs", "ESRI:102001")
    projection = projection_of(path)
    write("t.prj", gdal("gdalsrsinfo", "-o", "wkt2", "--single-line", "ESRI:102001").strip())
    output("query", path, "-o", "new.gpkg")
    assert projection_of("new.gpkg") == projection
    assert select("new.gpkg", "SELECT definition FROM gpkg_spatial_ref_sys WHERE srs_id > 4326") == [("undefined",)]
