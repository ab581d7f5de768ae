"""The listings with the options of a query, and diff with two tables of fragments."""

import json
from pathlib import Path

import pytest
from models import AREA, model, select, strata, table, treatment
from program import ROOT, column, failure, output, run, write

EXAMPLE = [ROOT / "examples" / "model" / name for name in ("forestmodel.xml", "fragments.csv")]


@pytest.mark.parametrize("listing", ["blocks", "curves", "treatments"])
def test_a_file_has_what_is_printed(listing):
    assert output("model", listing, *EXAMPLE, "-o", "out.csv") == ""
    for threads in "12":
        assert Path("out.csv").read_text() == output("model", listing, *EXAMPLE, "--threads", threads)


@pytest.mark.parametrize(
    "listing, options",
    [
        ("blocks", ["--by", "TYPE", "--sum", "AREA", "--mean", "AGE", "--weight", "AREA"]),
        ("blocks", ["--where", "in_caribou and buffer gt 0", "--add", "HALF=AREA/2", "--sort-desc", "AREA"]),
        ("blocks", ["--join", "z.csv", "--on", "species", "--select", "BLOCK,Z", "--format", "jsonl"]),
        ("curves", ["--by", "LABEL", "--across", "origin", "--max", "Y"]),
        ("curves", ["--template", "<% LABEL %> <% Y %>", "--limit", "3"]),
    ],
)
def test_options_act_as_on_the_printed_table(listing, options):
    write("z.csv", "species,Z\nSB,1\nPJ,2\nPO,3\nBF,4\n")
    write("printed.csv", output("model", listing, *EXAMPLE))
    assert output("model", listing, *EXAMPLE, *options) == output("query", "printed.csv", *options)


@pytest.mark.parametrize("name", ["out.dbf", "out.gpkg", "out.json"])
def test_typed_formats(name):
    run("model", "blocks", *EXAMPLE, "--select", "BLOCK,AREA,buffer,in_moose", "-o", name)
    rows = json.loads(Path(name).read_text() if name.endswith("json") else output("query", name, "--format", "json"))
    assert rows[0] == {"BLOCK": 1, "AREA": 1.42, "buffer": 0.1, "in_moose": False}


def test_the_listings_share_their_strata():
    rows = table("strata", *EXAMPLE, "--format", "csv")
    printed = strata(*EXAMPLE)
    assert [row["STRATUM"] for row in rows] == [str(i + 1) for i in range(len(printed))]
    assert [{name: row[name] for name in each["fields"]} for row, each in zip(rows, printed)] == [
        each["fields"] for each in printed
    ]
    areas = table("blocks", *EXAMPLE, "--by", "STRATUM", "--sum", "AREA", "--as", "AREA")
    assert [float(each["AREA"]) for each in areas] == [float(row["AREA"]) for row in rows if row["AREA"] != "0.0"]
    cuts = table("treatments", *EXAMPLE)
    assert len(cuts) == sum(len(each["treatments"]) for each in printed) > 0
    for cut in cuts:
        [given] = printed[int(cut["STRATUM"]) - 1]["treatments"]
        assert printed[int(cut["NEXT_STRATUM"]) - 1]["fields"] == given["next"] and cut["field.treatment"] == ""
        assert cut["AGES"] == "{}-{}".format(*given["ages"][0])


def test_a_field_with_the_name_of_a_column_can_be_reached():
    files = model("", """<define field="TYPE" column="'conifer'"/><define field="STRATUM" column="'SB'"/>""")
    assert output("model", "blocks", *files).startswith("BLOCK,TYPE,AGE,AREA,au,TYPE,STRATUM\n")
    found = output("model", "blocks", *files, "--select", "TYPE,field.TYPE,STRATUM,model.STRATUM")
    assert found.split()[1] == "unmanaged,conifer,SB,1"


def test_wide_blocks_missing_ages_and_no_rows():
    files = model(fragments="BLOCK,AREA,AGE,AU\n9876543210,1,,a\n")
    run("model", "blocks", *files, "-o", "b.gpkg")
    assert (column("b.gpkg", "BLOCK"), column("b.gpkg", "AGE")) == ([9876543210], [None])
    assert run("model", "treatments", *files, "--count")[0] == "count\n0\n"


def test_mistakes_leave_the_file_alone():
    write("out.csv", "old")
    assert "no curve" in failure("model", "curves", *model(select(AREA.replace("one", "two"))), "-o", "out.csv")
    assert "did you mean AREA" in failure("model", "blocks", *model(), "--sum", "AREAS", "-o", "out.csv")
    assert Path("out.csv").read_text() == "old"


@pytest.mark.parametrize("path", ["f.csv", "m.xml"])
def test_a_listing_does_not_replace_what_the_model_reads(path):
    files = model()
    before = Path(path).read_text()
    assert "reads" in failure("model", "blocks", *files, "-o", path, status=2) and Path(path).read_text() == before


OLD = "BLOCK,AREA,AGE,AU\n1,10,80,a\n2,30,20,b\n2,5,20,a\n3,4,20,b\n"


def changes(new, status=1):
    files = model(select(treatment(), "au eq 'a'"), fragments=OLD)
    words = ["model", "diff", files[0], *files, "--new-fragments", write("new.csv", "BLOCK,AREA,AGE,AU\n" + new)]
    found = map(json.loads, run(*words, "--json", status=status)[0].splitlines())
    return {" ".join(filter(None, (each["change"], each["kind"], each["aspect"]))): each for each in found}


def test_new_fragments_in_another_order_are_no_change():
    assert changes("3,4,20,b\n2,5,20,a\n2,30,20,b\n1,10,80,a\n", status=0) == {}


def test_the_area_that_moved_between_strata():
    [(name, moved)] = changes("3,4,20,a\n1,10,80,a\n2,5,20,a\n2,30,20,b\n").items()
    assert (name, moved["area"], moved["fragments"]) == ("changed fragments starting strata", 4, 1)
    assert "line 2 of new.csv" in moved["detail"] and "au = 'a' instead of 'b'" in moved["detail"]


def test_fragments_that_were_cut_again():
    found = changes("1,10,80,a\n7,27,20,b\n8,12,20,a\n")
    assert {name: each["area"] for name, each in found.items()} == {
        "added fragments": 39,
        "removed fragments": 39,
        "changed strata area": 7,
    }
    assert "of f.csv" in found["removed fragments"]["detail"]


@pytest.mark.parametrize("rows", ["2,30.5,20,b\n2,5.5,20,a\n", "2,5.5,20,a\n2,30.5,20,b\n"])
def test_areas_that_were_measured_again_move_nothing(rows):
    assert set(changes(f"1,10,80,a\n{rows}3,4,20,b\n")) == {"changed fragments area", "changed strata area"}


def test_one_block_with_a_name_changes_no_other():
    assert set(changes(OLD.split("\n", 1)[1] + "new,1,5,a\n")) == {"added fragments", "changed strata area"}
