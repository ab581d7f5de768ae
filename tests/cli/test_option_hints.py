"""The other hints that offer an option or a spelling, each followed as it is printed."""

import os
import shlex
import subprocess

import pytest
from hints import first_options, followed, hints_in, last_cell
from maps import convert
from program import COMMAND, STANDS, count, dbf, failure, gdal, output, run, write
from workbooks import workbook


@pytest.mark.parametrize(
    "content, query, answer",
    [
        ("cut ok,n\nY,1\nN,2\n", ["--where", "column('cut ok') and n > 0", "--count"], "1"),
        ("a;b\nx;1,250\n", ["--sum", "b"], "1.25"),
        ("a\n1.5\n", ["--type", "a=integer", "--sum", "a"], "1.5"),
        ("a\n2\nn/d\n", ["--type", "a=integer", "--sum", "a"], "2"),
        ("plot\n008\n010\n", ["--where", "plot = 8", "--count"], "1"),
    ],
)
def test_options_for_reading(content, query, answer):
    assert last_cell(followed("query", write("t.csv", content), *query, status=1)) == answer


def test_a_comparison_with_a_number_can_keep_every_cell():
    [hint] = hints_in(failure("query", write("t.csv", "stand\n17\n17B\n"), "--where", "stand = 17"))
    assert hint.startswith("stand is a string; write stand = '17'; or correct '17B' at line 3")
    assert count("t.csv", "--where", "stand = '17'") == 1


def test_a_value_that_is_not_of_its_field():
    assert last_cell(followed("query", dbf("t.dbf", [("D", "D", 8, 0)], [["20230231"]]), status=1)) == "20230231"


@pytest.mark.parametrize("name", ["Old stands", "Prix $ 2021", "2021"])
def test_a_layer(name):
    workbook("t.xlsx", **{name: [["k", "a"], ["x", 7]], "Other": [["k", "a"], ["x", 1]]})
    assert last_cell(followed("query", "t.xlsx", status=1)) == "7"


def test_a_layer_of_a_lookup_table():
    workbook("t.xlsx", **{"Old stands": [["k", "a"], ["x", 7]], "Other": [["k", "a"], ["x", 1]]})
    lookup = ["eval", "tablemap('t', 'k', 'x', 'a')"]
    [hint] = hints_in(failure(*lookup, "--table", "t=t.xlsx"))
    assert output(*lookup, *shlex.split(hint[hint.index("--table"):])) == "7\n"


def test_a_lookup_table_is_mended_in_a_copy():
    write("t.csv", "k,a\nx,1\ny,2\nTotal,3\n")
    [hint] = hints_in(run("eval", "1", "--table", "t=t.csv")[1])
    command, options = hint.split("pql ")[1].split("; ")
    output(*shlex.split(command), *first_options(options))
    assert output("eval", "size(tablelist('t', 'a'))", "--table", "t=copy.csv") == "2\n"


def test_a_header_under_a_title_that_was_missed():
    workbook("t.xlsx", S=[[None, "Report", "2021 draft"], ["id", "sp", "age", "ha"], [1, "SB", 9, 2], [2, "PJ", 9, 3]])
    err = run("query", "t.xlsx", "--count")[1]
    [hint] = [hint for hint in hints_in(err) if "if the header" in hint]
    assert output("query", "t.xlsx", "--sum", "ha", *hint.split()[-2:]) == "sum(ha)\n5\n"


def test_a_table_that_would_no_longer_match_its_shapes():
    convert("my plots.shp")
    [hint] = hints_in(failure("query", "my plots.shp", "--limit", 1, "-o", "my plots.dbf"))
    run("query", "my plots.shp", "--limit", 1, *shlex.split(hint[hint.index("-o"): hint.index(", or")]))
    assert count("my plots.shp", "--sum", "area()") == 1


def test_a_folder_that_a_model_may_not_read():
    write("our curves/x.xml", '<curve id="x"/>')
    include = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="../our curves/x.xml"/>'
    write("m/m.xml", f'<ForestModel horizon="9" year="2026">{include}<curve id="y" idref="x"/></ForestModel>')
    hint = hints_in(run("model", "check", "m/m.xml", status=1)[0])[0]
    assert "0 errors, 0 warnings" in output("model", "check", "m/m.xml", *shlex.split(hint[hint.index("--allow"):]))


def test_spellings_for_a_query():
    [hint] = hints_in(failure("query", STANDS, "--by", "{AU}", "--count"))
    assert output("query", STANDS, "--by", hint.removeprefix("write "), "--count").count("\n") == 5
    write("t.csv", "x\nNaN\n1\n")
    [hint] = hints_in(failure("query", "t.csv", "-o", "t.dbf"))
    output("query", "t.csv", "--add", "x=" + hint[hint.index("if("):], "-o", "t.dbf")
    assert output("query", "t.dbf", "--sum", "x") == "sum(x)\n1.0\n"


def test_the_encoding_that_is_offered():
    write("t.csv", "a\nÉrable\n".encode("cp1252"))
    [hint] = hints_in(failure("query", "t.csv", "--encoding", "utf-8"))
    assert output("query", "t.csv", *first_options(hint)) == "a\nÉrable\n"


def test_a_title_can_be_kept_as_the_header():
    [hint] = hints_in(run("query", write("t.csv", "name,,\nx,y,z\n1,2,3\n"), "--count")[1])
    assert count("t.csv", *first_options(hint.split("; ")[1])) == 2


def test_a_weighted_sum():
    write("t.csv", "AREA,VOL\n2,3\n")
    [hint] = hints_in(failure("query", "t.csv", "--sum", "VOL", "--weight", "AREA", status=2))
    assert last_cell(output("query", "t.csv", *first_options(hint))) == "6"


def test_a_lost_index_is_made_again():
    os.remove(convert("t 1.shp").replace("shp", "shx"))
    [hint] = hints_in(failure("query", "t 1.shp", "--sum", "area()"))
    gdal(*shlex.split(hint[hint.index("ogrinfo"):]))
    assert last_cell(output("query", "t 1.shp", "--sum", "area()")) == "201.0"


@pytest.mark.parametrize(
    "source, part, spelling, answer",
    [
        ("replaceall('a', 'a', '$')", "$", "\\$", "$"),
        ("curve('0,0, x')", "curve('0,0, x')", "curve('0,0, 100,250')", "curve(0.0,0.0, 100.0,250.0)"),
        ("format('5%')", "%", "%%", "5%"),
        ("tablemap('t', 'k', '7', 'v')", "'7'", "number('7')", "x"),
    ],
)
def test_spellings_for_a_function(source, part, spelling, answer):
    table = ["--table", "t=" + write("t.csv", "k,v\n7,x\n")]
    assert spelling in hints_in(failure("eval", source, *table))[0]
    assert output("eval", source.replace(part, spelling), *table) == answer + "\n"


@pytest.mark.parametrize(
    "name, making, result",
    [
        ("my plots.jsonl", "mlr --icsv --ojsonl cat t.csv > {}", "table.csv"),
        ("my plots.json", "mlr --icsv --ojson cat t.csv > {}", "table.csv"),
        ("my plots.gml", "ogr2ogr {} t.csv -oo AUTODETECT_TYPE=YES", "table.gpkg"),
        ("my plots.tar", "tar -cf {} t.csv", "t.csv"),
        ("my plots.7z", "7z a {} t.csv", "t.csv"),
    ],
)
def test_a_conversion_by_another_program(name, making, result):
    write("t.csv", "k,a\nx,3\ny,4\n")
    subprocess.run(making.format(shlex.quote(name)), shell=True, check=True)
    os.remove("t.csv")
    [hint] = hints_in(failure("query", name))
    subprocess.run(hint.split("first: ")[1], shell=True, check=True)
    assert last_cell(output("query", result, "--sum", "a")) == "7"


def test_unpacking_into_a_pipe():
    gdal("zstd", write("my plots.csv", "k,a\nx,3\ny,4\n"))
    [hint] = hints_in(failure("query", "my plots.csv.zst"))
    command = hint.split("first: ")[1].replace("pql", shlex.join(COMMAND)).replace("...", "--sum a")
    assert last_cell(subprocess.check_output(command, shell=True, text=True)) == "7"


@pytest.mark.parametrize("name", ["t.dbf", "t.zip", "t.gz"])
def test_naming_the_true_format(name):
    [hint] = hints_in(failure("query", write(name, "k,a\n" + "x,1\n" * 20)))
    assert "--input-format" in hint and last_cell(output("query", name, "--input-format", "csv", "--sum", "a")) == "20"


def test_naming_the_format_of_a_file_that_is_no_text():
    [hint] = hints_in(failure("query", dbf("t.txt", [("A", "N", 3, 0)], [["7"]]), "--input-format", "csv"))
    assert "--input-format" in hint and output("query", "t.txt", "--input-format", "dbf") == "A\n7\n"


@pytest.mark.parametrize("target, columns", [("t.dbf", 3000), ("t.gpkg", 3000)])
def test_choosing_fewer_columns(target, columns):
    write("t.csv", ",".join(f"c{i}" for i in range(columns)) + "\n" + ",".join(["7"] * columns) + "\n")
    [hint] = hints_in(failure("query", "t.csv", "-o", target))
    assert "--select" in hint and output("query", "t.csv", "-o", target, "--select", "c1,c2") == ""
    assert output("query", target, "--sum", "c2") == "sum(c2)\n7\n"


def test_leaving_out_a_memo():
    [hint] = hints_in(failure("query", dbf("t.dbf", [("A", "N", 3, 0), ("M", "M", 10, 0)], [["7", "1"]])))
    assert "--select" in hint and output("query", "t.dbf", "--select", "A") == "A\n7\n"


def test_a_text_too_long_for_dbase():
    write("t.csv", "a,b\n7," + "x" * 70000 + "\n")
    [hint] = hints_in(failure("query", "t.csv", "-o", "t.dbf"))
    assert "--select" in hint and "left()" in hint
    for mend, row in [(["--select", "a"], "7"), (["--add", "b=left(b, 2)"], "7,xx")]:
        output("query", "t.csv", "-o", "t.dbf", *mend)
        assert output("query", "t.dbf").split()[-1] == row


def test_a_formula_given_to_select():
    [hint] = hints_in(failure("query", write("t.csv", "a\n2\n"), "--select", "a*2"))
    mend = first_options(hint.split("with ")[1].replace("NAME=EXPR", "b=a*2"))
    assert output("query", "t.csv", *mend, "--select", "b") == "b\n4\n"


@pytest.mark.parametrize(
    "query, status, answer",
    [
        (["--sum", "tablemap('p', 'sp', sp, 'p', 0)"], 0, "30"),
        (["--sum", "tablemap('p', 'sp', sp, 'p')"], 1, "30"),
        (["--where", "upper(sp) = 'SB'", "--count"], 0, "1"),
        (["--add", "s=if(ha > 0, lower(sp), '')", "--where", "s = 'sb'", "--count"], 0, "1"),
        (["--by", "lower(sp)", "--template", "<% length(column('lower(sp)')) %>"], 0, "2"),
    ],
)
def test_padding_is_seen_through_lookups_and_letter_case(query, status, answer):
    files = write("t.csv", "sp,ha\nSB ,1\nPJ,3\n"), "--table", "p=" + write("p.csv", "sp,p\nSB,10\nPJ,20\n")
    assert last_cell(followed("query", *files, *query, status=status)) == answer


def test_a_padded_key_in_a_lookup_table():
    files = write("t.csv", "sp\nSB\n"), "--table", "p=" + write("p.csv", "sp,p\nSB ,10\n")
    assert last_cell(followed("query", *files, "--sum", "tablemap('p', 'sp', sp, 'p', 0)")) == "10"


def test_numbers_after_many_words_are_still_doubted():
    write("t.csv", "id,a\n" + "1,unknown\n" * 200 + "".join(f"1,{i}\n" for i in range(500)))
    assert last_cell(followed("query", "t.csv", "--max", "a", says="mostly numbers")) == "499"


def test_a_unit_after_a_decimal_comma_needs_its_type():
    write("t.csv", "u;p\nA;0,5\nB;20,0 %\n")
    assert last_cell(followed("query", "t.csv", "--sum", "p", status=1)) == "20.5"
    assert output("query", "t.csv", "--select", "p") == 'p\n"0,5"\n"20,0 %"\n'


def test_subtotals_that_a_filter_lets_through():
    write("t.csv", "sp,ha\nSB,1\nPJ,2\nSubtotal,3\nBW,4\nPO,5\nSubtotal,9\nTotal,12\n")
    assert last_cell(followed("query", "t.csv", "--sum", "ha", "--skip-last", 2, "--where", "sp != 'BW'")) == "8"
    output("query", "t.csv", "--sum", "ha", "--skip-last", 2, "--where", "sp = 'BW'")


def test_all_species_is_a_total_and_a_trace_is_no_unit():
    write("t.csv", "sp,ha\nSB,10.5\nPJ,4.5\nBW,5\nAll species,20.0\n")
    assert last_cell(followed("query", "t.csv", "--sum", "ha")) == "20.0"
    assert count(write("t.csv", "sp,dbh\nSB,T\nPJ,12\nBW,9\nSB,30\n"), "--strict") == 4
