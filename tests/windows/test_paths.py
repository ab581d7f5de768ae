"""Names, drives, wildcards and streams."""
import os
import shutil
from pathlib import Path

import pytest
from maps import convert
from program import ROOT, STANDS, count, failure, gdal, output, run, write
from windows import in_cmd, windows_path

MODEL = ROOT / "examples" / "model"
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
FOLDERS = ["Forêt d'été", "森林 数据🌲", "v1.2/" + "/".join(["long" * 20] * 5)]


@pytest.fixture
def server(tmp_path):
    """Wine finds a server's shares in a folder. This gives the folder behind \\\\files\\forest."""
    shares = Path(os.environ["WINEPREFIX"], "dosdevices", "unc", "files")
    shares.mkdir(parents=True, exist_ok=True)
    (tmp_path / "share").mkdir()
    (shares / "forest").unlink(missing_ok=True)
    (shares / "forest").symlink_to(tmp_path / "share")
    yield tmp_path / "share"
    shutil.rmtree(shares)


@pytest.mark.parametrize("folder", FOLDERS, ids=["accents", "chinese", "long"])
@pytest.mark.parametrize("spell", [str, lambda path: path.replace("/", "\\"), windows_path], ids=["/", "\\", "drive"])
def test_tables_are_read_and_written_in_any_folder(folder, spell):
    os.makedirs(folder)
    source = convert(f"{folder}/érable 松.shp")
    for extension in ("csv", "shp", "gpkg"):
        target = f"{folder}/résumé 林.{extension}"
        run("query", spell(source), "--limit", 3, "-o", spell(target))
        run("query", spell(target), "--limit", 2, "-o", spell(target))
        assert count(spell(target)) == 2
    assert "résumé 林" in gdal("ogrinfo", "-q", target)
    assert not [name for name in os.listdir(folder) if name.startswith("~")]
    assert output("eval", "@" + spell(write(f"{folder}/règle.pql", "'松' + 1"))) == "松1\n"


@pytest.mark.parametrize("folder", FOLDERS, ids=["accents", "chinese", "long"])
def test_gdal_and_models_are_read_in_any_folder(folder):
    shutil.copytree(MODEL, folder)
    assert count(windows_path(convert(f"{folder}/林.geojson"))) == 4
    convert("t.gdb", "-f", "OpenFileGDB", "-nlt", "MULTIPOLYGON")
    assert count(windows_path(shutil.move("t.gdb", folder)) + "\\") == 4
    here = [windows_path(f"{folder}/{name}") for name in ("forestmodel.xml", "fragments.csv")]
    assert output("model", "strata", *here) == output("model", "strata", MODEL / "forestmodel.xml", here[1])


def test_other_spellings_of_a_path():
    write("in.v2/t", "a\n1\n")
    for path in ["Z:in.v2\\t", "\\\\?\\" + windows_path("in.v2/t"), windows_path("in.v2/t")[2:], "IN.V2\\x\\..\\T"]:
        assert count(path) == 1
    assert "leave out the \\ before the closing quote" in failure("query", 'my forest.gdb" --count')
    assert "Windows allows none of" in failure("query", STANDS, "-o", "out:1.csv")
    for name in ("nul.csv", "con.shp", "in.v2\\AUX.csv"):
        assert "Windows keeps that name for a device" in failure("query", convert("in.v2/t.shp"), "-o", name)
    assert sorted(os.listdir()) == ["in.v2", "source"]


def test_a_network_share(server):
    shutil.copytree(MODEL, server / "model")
    share = "\\\\files\\forest\\"
    output("query", STANDS, "-o", share + "t.csv")
    output("query", share + "t.csv", "--where", "AGE > 100", "-o", "//files/forest/t.csv")
    assert count(server / "t.csv") == count(share + "*.csv") == 3
    assert "0 errors, 0 warnings" in run("model", "check", share + "model\\forestmodel.xml")[0]


def model_including(name):
    parts = f'<xi:include href="{name}"/><curve id="y" idref="x"/>'
    return write("m/m.xml", f'<ForestModel horizon="200" year="2026" {XI}>{parts}</ForestModel>')


def test_what_a_model_may_include(server):
    for path in ("m/part.xml", "m2/part.xml", server / "part.xml"):
        write(path, '<curve id="x"/>')
    inside = windows_path("m/part.xml")
    for name in (inside, inside.upper(), "file:///" + inside.replace("\\", "/"), "..\\M\\part.xml"):
        assert "0 errors, 0 warnings" in run("model", "check", model_including(name))[0], name
    for name in (windows_path("m2/part.xml"), "..\\m2\\part.xml"):
        assert "outside the model's folder" in "".join(run("model", "check", model_including(name), status=1))
        assert "0 errors, 0 warnings" in run("model", "check", "m/m.xml", "--allow", "M2\\")[0]
    for name in ("Q:\\models\\part.xml", "%5C%5Cfiles%5Cforest%5Cpart.xml", "\\\\files\\forest\\part.xml"):
        assert "not on this machine" in "".join(run("model", "check", model_including(name)))
    assert "0 errors, 0 warnings" in run("model", "check", "m/m.xml", "--allow", "\\\\files\\forest")[0]


def test_wildcards_are_for_files_and_not_for_expressions():
    for name in ("2024/Épinette.CSV", "2024/Épinette.csvt", "2024/~$Épinette.csv", "2025/notes.txt", "2x3"):
        write(name, "a\n1\n")
    assert count("2024\\*.csv") == count("20??/é*E.csv") == count(windows_path("*/*.txt")) == 1
    assert output("eval", "2*3") == "6\n"
    assert "cannot read *.dbf: No such file" in failure("query", "*.dbf")
    assert count("*/*t") == 2
    assert "*/*t matches 2 files" in failure("describe", "*/*t", status=2)


def test_indexes_in_another_case_are_stale_too():
    convert("t.shp")
    write("t.qix", "old")
    run("query", "t.shp", "--limit", 1, "-o", "T.SHP")
    assert sorted(os.listdir()) == ["T.CPG", "source", "t.dbf", "t.shp", "t.shx"]


def test_bytes_pass_through_cmd_untouched():
    table = 'a,b\n"x\r\ny\x1a",é松\n'
    write("t.csv", table)
    assert in_cmd("pql query - < t.csv | pql query - > out.csv") == ""
    assert Path("out.csv").read_bytes() == table.encode()
    write("old.csv", "a\né\n".encode("cp1252"))
    assert "a\né\n" in in_cmd("pql query - < old.csv")


def test_temporary_files_go_where_windows_or_tmpdir_says():
    write("t.csv", "a\n1\n".encode("utf-16"))
    os.mkdir("spare")
    assert "a temporary file in Q:\\absent" in in_cmd("set TMP=Q:\\absent", "pql query t.csv")
    assert in_cmd("set TMP=Q:\\absent", "set TMPDIR=spare", "pql query t.csv") == "a\n1\n"
    assert os.listdir("spare") == []


def test_gdal_is_found_on_the_path_but_not_in_the_current_folder():
    library = Path(os.environ["PQL_GDAL_LIBRARY"])
    os.mkdir("bin")
    for path in library.parent.iterdir():
        os.symlink(path, "bin/gdal312.dll" if path == library else f"bin/{path.name}")
    convert("t.geojson")
    write("gdal.dll", "not a library")
    query = "pql query t.geojson --count"
    assert "its library was not found" in in_cmd("set PQL_GDAL_LIBRARY=", "set PATH=.;%PATH%", query)
    assert in_cmd("set PQL_GDAL_LIBRARY=", f"set PATH={windows_path('bin')};%PATH%", query) == "count\n4\n"
    assert in_cmd('set PQL_GDAL_LIBRARY="bin\\gdal312.dll"', query) == "count\n4\n"
    assert "not a library for 64-bit Windows" in in_cmd("set PQL_GDAL_LIBRARY=.\\gdal.dll", query)


def test_rows_are_read_without_the_database_of_coordinate_systems():
    path = convert("t.geojson", "-a_srs", "EPSG:3005")
    out, err = run("query", path, "--count", env={**os.environ, "PROJ_DATA": "absent"})
    assert out == "count\n4\n" and "set PROJ_DATA" in err
