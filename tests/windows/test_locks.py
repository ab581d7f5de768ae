"""Files that another program has open."""
import os
from pathlib import Path

import pytest
from maps import convert, snapshot
from program import STANDS, count, failure, output, write
from windows import other_program


@pytest.mark.parametrize("name", ["out.csv", "out.dbf", "out.gpkg"])
def test_an_output_that_is_open_in_excel_is_kept(name):
    output("query", STANDS, "--limit", 1, "-o", name)
    before = snapshot()
    with other_program("excel", name):
        assert f"cannot write {name}: it is open in another program" in failure("query", STANDS, "-o", name)
        assert count(name) == 1
    assert snapshot() == before
    output("query", STANDS, "-o", name)
    assert count(name) == 12


@pytest.mark.parametrize("extension", ["shp", "shx", "dbf", "prj", "cpg", "sbn"])
def test_one_locked_part_keeps_the_whole_shapefile(extension):
    convert("t.shp", "-a_srs", "EPSG:3005")
    write("t.cpg", "UTF-8")
    write("t.sbn", "an index")
    before = snapshot()
    with other_program("excel", f"t.{extension}"):
        assert f"t.{extension}: it is open in another program" in failure("query", "t.shp", "--limit", 1, "-o", "t.shp")
    assert snapshot() == before


def test_an_input_that_is_locked():
    with other_program("alone", write("t.csv", "a\n1\n")):
        assert "cannot read t.csv: it is open in another program" in failure("query", "t.csv")


def test_a_file_that_is_read_only():
    os.chmod(write("out.csv", "old"), 0o444)
    assert "cannot write out.csv: it is read-only" in failure("query", STANDS, "-o", "out.csv")
    assert os.listdir() == ["out.csv"] and Path("out.csv").read_text() == "old"
