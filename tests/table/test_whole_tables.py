"""Sorts, joins, cross tables and several files, as the command gives them."""
import json
import math
import os
import random
import re
import resource
import shlex
import signal
import statistics
from pathlib import Path

import pytest
from hints import followed, hints_in
from maps import assert_valid, convert
from program import EXE, STANDS, column, count, dbf, failure, features, not_on_windows, output, records, rows_of
from program import run, write
from workbooks import workbook


def lines(*arguments):
    return output("query", *arguments).splitlines()


@pytest.fixture
def many():
    rows = [(i, f"S{i * 7919 % 20011}", i % 7, i * 37 % 1009 / 8) for i in range(20000)]
    write("many.csv", "ID,STAND,G,X\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    return rows


def test_a_sort_is_stable_keeps_the_text_and_puts_missing_values_last():
    write("t.csv", "id,x,class\n1,2.50,100-119\n2,,20-39\n3,10,0-19\n4,2.5,20-39\n5,-1,20-39\n")
    assert lines("t.csv", "--sort", "x", "--select", "id,x")[1:] == ["5,-1", "1,2.50", "4,2.5", "3,10", "2,"]
    assert column("t.csv", "id", "--sort-desc", "x") == [3, 1, 4, 5, 2]
    assert column("t.csv", "id", "--sort", "class", "--sort-desc", "x", "--limit", 4) == [3, 4, 5, 2]


def test_a_sort_with_a_limit_raises_only_the_errors_of_the_rows_that_it_writes():
    write("t.csv", "a\n0\n5\n2\n")
    assert column("t.csv", "r", "--add", "r=10/a", "--sort-desc", "a", "--limit", 2) == [2, 5]
    assert "line 2 of t.csv" in failure("query", "t.csv", "--add", "r=10/a", "--sort", "a", "--limit", 2)


def test_a_sort_of_numbers_read_as_text_warns():
    write("t.csv", "x\n1.5\n1.25\nn.d.\n-3\n4\n5\n6\n7\n8\n9\n10\n")
    assert followed("query", "t.csv", "--sort", "x", "--limit", 3).split() == ["x", "-3", "1.25", "1.5"]


@pytest.mark.parametrize("name", ["out.shp", "out.gpkg"])
@pytest.mark.parametrize("source", ["in.shp", "in.gpkg"])
def test_shapes_follow_their_rows_through_a_join_and_a_sort(source, name):
    convert(source)
    write("zones.csv", "name,zone\nparts,2\nsquare,3\nÉrable,1\nnowhere,4\n")
    run("query", source, "--join", "zones.csv", "--on", "name", "--sort", "zone", "--memory", "1K", "-o", name)
    assert column(name, "a", "--add", "a=area()") == [96, 5, 100, None]
    assert [(each["properties"]["name"], each["properties"]["zone"]) for each in features(name)] == [
        ("Érable", 1),
        ("parts", 2),
        ("square", 3),
        ("nowhere", 4),
    ]
    if name == "out.gpkg":
        assert_valid(name)


def test_stored_kinds_follow_their_rows():
    fields = [("ID", "N", 4, 0), ("CUT", "D", 8, 0), ("CODE", "C", 3, 0)]
    dbf("cuts.dbf", fields, [("1", "20200131", "007"), ("2", "20190704", "010")])
    write("t.csv", "ID\n1\n2\n")
    run("query", "t.csv", "--join", "cuts.dbf", "--on", "ID", "--sort", "CUT", "-o", "out.dbf")
    header = Path("out.dbf").read_bytes()
    assert header[32 * 2 + 11] == ord("D") and header[32 * 3 + 11] == ord("C")
    assert lines("out.dbf")[1:] == ["2,2019-07-04,010", "1,2020-01-31,007"]


@pytest.mark.parametrize("name", ["CUT", "COPY"])
@pytest.mark.parametrize("table", [["cuts.dbf"], ["t.csv", "--join", "cuts.dbf", "--on", "ID"]])
def test_a_null_date_is_missing_to_sorts_groups_and_summaries(table, name):
    dbf("cuts.dbf", [("ID", "N", 4, 0), ("CUT", "D", 8, 0)], [("1", "20200131"), ("2", ""), ("3", "20190704")])
    write("t.csv", "ID\n1\n2\n3\n")
    # The condition works the copy out for some of the rows before the rest.
    query = [*table, "--add", "COPY=CUT", "--where", "ID > 1 or COPY != 'x'"]
    assert lines(*query, "--min", name, "--distinct", name)[1:] == ["2019-07-04,2"]
    assert lines(*query, "--sort", name, "--select", "ID")[1:] == ["3", "1", "2"]
    assert lines(*query, "--by", name, "--sum", "ID")[1:] == ["2019-07-04,3", "2020-01-31,1", ",2"]
    assert lines(*query, "--by", name, "--sum", "ID", "--having", f"{name} = ''")[1:] == [",2"]
    assert lines(*query, "--by", "ID", "--across", name, "--count")[0] == "ID,2019-07-04,2020-01-31,"


def test_a_null_date_and_a_missing_partner_make_one_group():
    dbf("cuts.dbf", [("ID", "N", 4, 0), ("CUT", "D", 8, 0)], [("1", "20200131"), ("2", "")])
    write("t.csv", "ID\n1\n2\n3\n")
    groups = run("query", "t.csv", "--join", "cuts.dbf", "--on", "ID", "--by", "CUT", "--count")[0]
    assert groups.splitlines()[1:] == ["2020-01-31,1", ",2"]


@pytest.mark.parametrize("table", [["zones.gpkg"], ["t.csv", "--join", "zones.gpkg", "--on", "ID"]])
def test_a_null_text_sorts_last_and_stays_null_in_a_copy(table):
    write("t.csv", "ID\n1\n2\n3\n")
    write("zones.csv", "ID,ZONE\n1,z1\n3,z3\n")
    run("query", "t.csv", "--join", "zones.csv", "--on", "ID", "-o", "zones.gpkg")
    query = [*table, "--add", "COPY=ZONE", "--where", "ID > 1 or COPY != 'x'", "--sort", "COPY"]
    assert [row["COPY"] for row in json.loads(output("query", *query, "--format", "json"))] == ["z1", "z3", None]


def test_a_join_names_taken_columns_and_counts_the_rows_without_a_partner():
    write("t.csv", "fmu,id,area\nA,1,5\nA,2,6\nB,1,7\nB,,8\n")
    workbook("zones.xlsx", notes=[["text"], ["none"]], zones=[["FMU", "stand", "area"], ["B", 1, 70], ["A", 1, 50]])
    out, err = run("query", "t.csv", "--join", "zones.xlsx#zones", "--on", "fmu=FMU,id=stand")
    assert out == "fmu,id,area,zones.area\nA,1,5,50\nA,2,6,\nB,1,7,70\nB,,8,\n"
    assert "2 rows have no partner" in err and "('A', 2) at line 3" in err


def test_a_joined_column_is_the_key_of_a_later_join():
    write("t.csv", "id\n1\n2\n")
    write("zones.csv", "id,zone\n2,wet\n1,dry\n")
    write("costs.csv", "zone,cost\nwet,9\ndry,4\n")
    joins = ["--join", "zones.csv", "--on", "id", "--join", "costs.csv", "--on", "zone"]
    assert lines("t.csv", *joins, "--add", "c=cost*id", "--where", "c > 4") == ["id,zone,cost,c", "2,wet,9,18"]


def test_a_repeated_key_is_shown():
    write("z.csv", "AU,zone\n1001,a\n1002,b\n1001,c\n")
    err = failure("query", STANDS, "--join", "z.csv", "--on", "AU", "--sum", "AREA")
    assert "1001" in err and "line 2" in err and "line 4" in err


@pytest.mark.parametrize("keys", [("007", "008"), ("7", "8x")])
def test_the_hint_for_keys_of_text_against_numbers(keys):
    write("t.csv", "id\n7\n")
    write("z.csv", f"key,zone\n{keys[0]},a\n{keys[1]},b\n")
    assert followed("query", "t.csv", "--join", "z.csv", "--on", "id=key", status=1) == "id,zone\n7,a\n"


def test_summaries_agree_with_python_for_any_memory(many):
    summaries = ["--median", "X", "--stdev", "X", "--distinct", "X", "--share", "X"]
    text = output("query", "many.csv", "--by", "G", *summaries)
    assert text == output("query", "many.csv", "--by", "G", *summaries, "--memory", "20K", "--threads", 3)
    header, *rows = rows_of(text)
    assert header == ["G", "median(X)", "stdev(X)", "distinct(X)", "share(X)"] and len(rows) == 7
    for key, *results in rows:
        values = [row[3] for row in many if row[2] == int(key)]
        share = 100 * sum(values) / sum(row[3] for row in many)
        expected = [statistics.median(values), statistics.stdev(values), len(set(values)), share]
        assert list(map(float, results)) == pytest.approx(expected, rel=1e-12)


def test_a_deviation_far_from_zero_keeps_its_digits():
    write("t.csv", "x\n1000000001.0\n1000000002.0\n1000000003.0\n")
    assert column("t.csv", "stdev(x)", "--stdev", "x") == [1]


def test_many_rows_and_groups_go_through_temporary_files(many):
    assert column("many.csv", "ID", "--sort-desc", "X", "--memory", "100K") == [
        row[0] for row in sorted(many, key=lambda row: -row[3])
    ]
    assert lines("many.csv", "--by", "STAND", "--sum", "ID", "--memory", "100K")[1:] == [
        f"{row[1]},{row[0]}" for row in sorted(many, key=lambda row: int(row[1][1:]))
    ]


@pytest.mark.parametrize("query", [["--sort", "X", "--limit", 19000], ["--by", "STAND", "--count"], ["--median", "ID"]])
def test_a_full_temporary_disk_leaves_the_old_output(many, query):
    def allow_little():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))
        if EXE:  # pql.exe knows nothing of this signal
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)

    write("out.csv", "old")
    err = failure("query", "many.csv", *query, "--memory", "50K", "-o", "out.csv", preexec_fn=allow_little)
    assert "a temporary file in" in err and "TMPDIR" in err
    assert sorted(os.listdir()) == ["many.csv", "out.csv"] and Path("out.csv").read_text() == "old"


def test_a_cross_table():
    write("t.csv", "g,class,x\na,100-119,1\na,20-39,2\nb,20-39,4\nb,20-39,6\n")
    crossed = ["t.csv", "--by", "g", "--across", "class"]
    assert lines(*crossed, "--sum", "x") == ["g,20-39,100-119", "a,2,1", "b,10,0"]
    assert lines(*crossed, "--mean", "x", "--sort-desc", "column('20-39')")[1:] == ["b,5.0,", "a,2.0,1.0"]
    assert lines("t.csv", "--across", "g", "--count") == ["a,b", "2,2"]


def test_a_cross_table_of_too_many_columns(many):
    write("out.csv", "old")
    assert "more than 10000 values" in failure("query", "many.csv", "--across", "ID", "--count", "-o", "out.csv")
    assert Path("out.csv").read_text() == "old"
    assert len(rows_of(output("query", "many.csv", "--across", "ID % 10000", "--count"))[0]) == 10000


def test_names_and_headings_serve_in_later_options():
    by = [STANDS, "--by", "FOREST", "--as", "F", "--count", "--sum", "AGE"]
    assert lines(*by, "--having", "count > 2", "--sort-desc", "sum(AGE)", "--drop", "count", "--rename", "F=NAME") == [
        "NAME,sum(AGE)",
        "Rivière Noire,399",
        "Birch Lake,361",
    ]


def test_several_files_are_matched_by_name_and_typed_together():
    write("a.csv", "sp,ha\nSB,2\n")
    write("b.csv", "ha;sp;age\n1,5;Mélèze;80\n".encode("cp1252"))
    dbf("c.dbf", [("sp", "C", 2, 0), ("ha", "N", 3, 0), ("age", "N", 3, 0)], [("PJ", "7", "40")])
    out, err = run("query", "a.csv", "c.dbf", "--file-column", "file")
    assert out == "sp,ha,age,file\nSB,2,,a.csv\nPJ,7,40,c.dbf\n" and "a.csv has no column 'age'" in err
    assert records("a.csv", "b.csv", "c.dbf", "--add", "half=ha/2", "--select", "sp,half") == [
        {"sp": "SB", "half": 1},
        {"sp": "Mélèze", "half": 0.75},
        {"sp": "PJ", "half": 3.5},
    ]


def test_two_files_give_two_rows_and_an_error_names_its_own_file():
    write("a.csv", "sp,ha\nSB,2\n")
    write("b.csv", "sp,ha\nPJ,0\n")
    assert lines("a.csv", "b.csv") == ["sp,ha", "SB,2", "PJ,0"]
    assert "line 2 of b.csv" in failure("query", "a.csv", "b.csv", "--add", "r=1/ha")
    assert "named twice" in run("query", "a.csv", "./a.csv")[1]


@pytest.mark.parametrize(
    "semicolons, commas, options",
    [
        ("1,5", '"1,500"', []),
        ("1,5", "2\n" * 200000 + '"2,5"\n"1,500"', []),
        ("1.500\n1;2,5", "1.5", ["--type", "a=number"]),
        ("1,500", "1.5", []),
    ],
    ids=["thousands", "late", "typed", "both marks"],
)
def test_one_files_decimal_mark_says_nothing_of_anothers(semicolons, commas, options):
    write("fr.csv", f"k;a\n1;{semicolons}\n")
    write("en.csv", "k,a\n" + "".join(f"1,{cell}\n" for cell in commas.split()))
    for files in (["fr.csv", "en.csv"], ["en.csv", "fr.csv"]):
        assert "first copy each alone" in failure("query", *files, "--sum", "a", *options)


def test_a_named_decimal_mark_leaves_stored_numbers_alone():
    write("fr.csv", "k;a\n1;1,5\n")
    dbf("t.dbf", [("k", "N", 1, 0), ("a", "N", 6, 3)], [("2", "1.125")])
    assert column("fr.csv", "sum(a)", "t.dbf", "--decimal", ",", "--sum", "a") == [2.625]


def test_the_hint_for_totals_spares_the_files_without_any():
    write("plain.csv", "k,a\nx,5\ny,6\n")
    for name in ("a.csv", "b.csv"):
        write(name, "k,a\nx,5\ny,6\nTotal,11\n")
    assert followed("query", "a.csv", "b.csv", "--sum", "a").split()[1] == "22"
    [hint] = hints_in(run("query", "plain.csv", "a.csv", "--sum", "a")[1])
    output(*shlex.split(re.search("pql (.*copy.csv)", hint)[1]))
    assert lines("plain.csv", "copy.csv", "--sum", "a")[1] == "22"


@not_on_windows("Windows has no such limit")
def test_more_files_than_the_usual_limit():
    def lower_the_limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (20, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))

    files = [write(f"{i}.csv", "a\n1\n") for i in range(40)]
    assert output("query", *files, "--count", preexec_fn=lower_the_limit) == "count\n40\n"


def test_text_that_a_file_lacks_sorts_last():
    write("a.csv", "k\n1\n")
    write("b.csv", "k,s\n2,x\n3,\n")
    assert column("a.csv", "k", "b.csv", "--sort", "s") == [3, 2, 1]
    assert run("query", "a.csv", "--join", "b.csv", "--on", "k", "--across", "s", "--count")[0].split()[1] == "1"


def test_types_reach_standard_input_and_joined_files():
    write("z.csv", "k,a,b\n1,2,3\n")
    options = ["--join", "z.csv", "--on", "k", "--type", "a=string", "--type", "b=string", "--format", "jsonl"]
    assert json.loads(output("query", "-", *options, stdin=b"k,a\n1,5\n")) == {"k": 1, "a": "5", "z.a": "2", "b": "3"}


def test_a_hint_about_a_joined_file_offers_a_copy():
    write("t.csv", "k\n1\n2\n")
    write("z.csv", "k;a\n1;1,500\n")
    assert 'pql query z.csv -o copy.csv' in failure("query", "t.csv", "--join", "z.csv", "--on", "k", "--sum", "a")
    assert lines("t.csv", "--join", "z.csv", "--on", "k", "--select", "k", "--limit", 1, "--strict") == ["k", "1"]


def test_several_maps_keep_their_shapes():
    run("query", convert("a.shp"), convert("b.shp"), "-o", "both.gpkg")
    assert count("both.gpkg") == 8 and column("both.gpkg", "sum(area())", "--sum", "area()") == [402]


def test_output_for_a_spreadsheet_in_french():
    write("t.csv", "name,ha\nv1.5;a,2.50\n")
    options = ["--add", "twice=2*ha", "--output-delimiter", ";", "--output-decimal", ","]
    expected = ["name;ha;twice", '"v1.5;a";2,50;5,0']
    assert lines("t.csv", *options) == lines("t.csv", *options, "--sort", "ha") == expected
    assert lines("t.csv", "--output-decimal", ",")[1] == 'v1.5;a,"2,50"'


def test_only_tables_round_and_bars_are_in_proportion():
    write("t.csv", "x\n0.1\n0.4\n")
    assert lines("t.csv", "--add", "x=x+0.2")[1] == "0.30000000000000004"
    rows = [line.split() for line in lines("t.csv", "--add", "x=x+0.2", "--format", "bars")[2:]]
    assert rows == [["0.3", "█" * 15], ["0.6", "█" * 30]]


@pytest.mark.parametrize("name", ["log10", "sin", "cos", "tan", "atan"])
def test_the_functions_of_angles_and_logarithms(name):
    numbers = [0.001, 0.5, 1.0, math.pi / 2, math.pi, 100.0, 12345.678]
    write("t.csv", "x\n" + "\n".join(map(repr, numbers)))
    assert column("t.csv", "y", "--add", f"y={name}(x)") == pytest.approx(
        list(map(getattr(math, name), numbers)), rel=1e-15, abs=0
    )


@pytest.mark.parametrize(
    "options, status, message",
    [
        (["--as", "X"], 2, "--as gives a name"),
        (["--by", "AU", "--across", "SPECIES", "--as", "S", "--count"], 2, "--as gives a name"),
        (["--sort", "AGE desc"], 1, "write --sort-desc AGE"),
        (["--sort", "AGE,AREA"], 1, "its own --sort"),
        (["--sum", "AREA", "--as", "HA", "--sort", "sum(AREA)"], 1, "has the columns HA"),
        (["--join", STANDS, "--on", "ID", "--type", "IDD=string"], 1, "which no table has"),
        (["--rename", "AGE=YEARS", "--sort", "YEARS"], 1, "here, write AGE"),
        (["--rename", "AGE=YEARS", "--where", "YEARS > 1"], 1, "here, write AGE"),
        (["--by", "AU", "--count", "--where", "count > 1"], 1, "write --having"),
        (["--by", "AU", "--sum", "AREA", "--where", "sum(AREA) > 1"], 1, "write --having"),
        (["--by", "AU", "--sum", "AREA", "--as", "HA", "--where", "HA > 1"], 1, "write --having"),
        (["--having", "AGE > 1"], 2, "there is none"),
        (["--across", "AU", "--count", "--sum", "AREA"], 2, "just one summary"),
        (["--join", STANDS], 2, "--on KEY"),
        (["--on", "ID"], 2, "comes after it"),
        (["--memory", "lots"], 2, "--memory takes a size"),
        (["--format", "json", "--output-decimal", ","], 2, "no decimal commas"),
        (["--join", STANDS, "--on", "ID=IDD"], 1, "no column named 'IDD'"),
        (["--drop", "AGES"], 1, "did you mean AGE"),
        (["--rename", "AGE=AREA"], 1, "two columns"),
        (["--count", "--as", "N", "--sum", "AREA", "--as", "N"], 1, "two columns"),
        (["--file-column", "AGE"], 1, "already a column"),
        (["--sort", "{1, 2}"], 1, "cannot sort by a list"),
        (["--median", "SPECIES"], 1, "string"),
        (["--select", "FOREST", "--format", "bars"], 1, "there is none"),
    ],
)
def test_mistakes(options, status, message):
    assert message in failure("query", STANDS, *options, status=status)


@pytest.mark.parametrize("step", [1, 7, 1_000_003])
def test_integer_keys_close_together_or_far_apart(step):
    keys = [(i - 1000) * step for i in range(2001)]
    write("z.csv", "K,V\n,0.50\n" + "".join(f"{key},{i}.50\n" for i, key in enumerate(reversed(keys))))
    wanted = [keys[0], keys[-1], keys[0] - 1, keys[-1] + 1, -(2**31), 2**31 - 1, 0]
    write("t.csv", "K,N\n,1\n" + "".join(f"{key},1\n" for key in wanted))
    joined = ["query", "t.csv", "--join", "z.csv", "--on", "K"]
    assert [row[2] for row in rows_of(run(*joined)[0])] == ["V", "", "2000.50", "0.50", "", "", "", "", "1000.50"]
    assert run(*joined, "--by", "V", "--sum", "V")[0].split()[1] == "0.50,0.5"
    write("z.csv", open("z.csv").read() + f"{keys[5]},1\n{keys[-1]},1\n")
    assert f"the key {keys[5]} is at both line 1998 and line 2004" in failure(*joined)


@pytest.mark.parametrize("size, spread", [(40_000, 10**6), (40_001, 10**6), (40_000, 2)])
def test_the_median_of_many_values(size, spread):
    chance = random.Random(size)
    values = [chance.randrange(spread) / 4 for _ in range(size)]
    write("t.csv", "V\n" + "".join(f"{value}\n" for value in values))
    assert column("t.csv", "M", "--median", "V", "--as", "M") == [statistics.median(values)]


def test_an_empty_file_column_and_a_repeated_pipe_are_refused():
    assert "takes a name" in failure("query", write("t.csv", "A\n1\n"), "--file-column", "", status=2)
    assert "only once" in failure("query", "-", "-", stdin=b"A\n1\n", status=2)
