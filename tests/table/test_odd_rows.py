"""Rows that are not data, and headers that are: each gets a warning whose hint gives the right answer."""

import os

import pytest
from hints import followed, last_cell
from program import ROOT, column, count, failure, output, records, run, write
from workbooks import workbook

MANY = 40000


def table(*lines, name="t.csv", end="\n"):
    return write(name, end.join(lines) + end)


@pytest.mark.parametrize(
    "header, row, foot",
    [
        ("stand,sp,ha", "1,SB,2.5", ["Total,,{}"]),
        ("stand,sp,ha", "1,SB,2.5", [",Grand total:,{}"]),
        ("stand,sp,ha", "1,SB,2.5", [",,{}"]),
        ("sp,ha", "SB,2.5", ["TOTAL,{}", "", "Source: district office"]),
        ("sp,ha", '"S\nB",2.5', ["Sum,{}", "Mean,2.5"]),
        ("peuplement;essence;ha", "A1;Érable;2,5", ["Total général;;{}"]),
        ("sp,ha", "SB,2.5", ["Total,{}", "Mean,2.5", "SD,0", "n = 2,", "Page 1"]),
        ("essence;ha", "Pin;2,5", ["Total\xa0:;{}"]),
        ("stand,sp,ha", "1,SB,2.5", ["(all rows were exported)"]),
        ("stand,sp,ha", "1,SB,2.5", ['Note: 12" logs are left out']),
    ],
)
@pytest.mark.parametrize("rows", [2, MANY])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_totals_and_footers(header, row, foot, rows, end):
    table(header, *[row] * rows, *(line.format(rows * 5 // 2) for line in foot), end=end)
    line = 2 + rows * (1 + row.count("\n"))
    answer = followed("query", "t.csv", "--sum", "ha", says=f"warning: line {line} of t.csv is read as data")
    assert float(last_cell(answer)) == rows * 2.5


@pytest.mark.parametrize("foot", ["Source: a, b, c, d\n", "Source: cut off"])
def test_a_footer_that_is_an_error(foot):
    write("t.csv", "sp,ha\nSB,1\nPJ,2\n" + foot)
    assert last_cell(followed("query", "t.csv", "--sum", "ha", status=1)) == "3"


def test_a_total_that_makes_a_column_text():
    table("stand,ha", "1,10", "2,5", "Total,15")
    assert last_cell(followed("query", "t.csv", "--where", "stand > 0", "--sum", "ha", status=1)) == "15"


def test_a_hint_counts_the_rows_that_are_left_out_already():
    table("sp,ha", "SB,1", "PJ,2", "Total,3", "x,9")
    assert last_cell(followed("query", "t.csv", "--sum", "ha", "--skip-last", 1)) == "3"


@pytest.mark.parametrize(
    "lines",
    [
        ["plot,dbh", ",cm", "1,9.5", "2,102.0"],
        ["plot,sp,dbh", "id,code,(cm)", "1,SB,9.5", "2,SB,102.0"],
        ["placette;dbh;ht", "no;diamètre;hauteur", ";cm;m", "1;9,5;3", "2;102,0;4"],
        ["plot,dbh", ",cm", *["1,9.5"] * MANY, "2,102.0"],
    ],
)
def test_units_under_the_header(lines):
    assert last_cell(followed("query", table(*lines), "--max", "dbh", says="warning: line 2 of t.csv")) == "102.0"
    assert last_cell(followed("query", "t.csv", "--where", "dbh > 100", "--count", status=1)) == "1"


@pytest.mark.parametrize("remark", ["# thinned in 1998", "# a, b", "# a, b, c", '# 12" logs', "#short", "#1,2"])
@pytest.mark.parametrize("rows", [1, MANY])
def test_comments_among_the_rows(remark, rows):
    table("plot,ba", *["1,2"] * rows, remark, "1,2", "1,2")
    answer = followed("query", "t.csv", "--count", status=int(remark.count(",") > 1), says=f"line {rows + 2} of")
    assert last_cell(answer) == str(rows + 2)


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("rows", [1, MANY])
def test_the_header_again(mark, rows):
    part = (mark + "sp,é\r\n" + "SB,1\r\n" * rows).encode()
    assert f"warning: line {rows + 2} of standard input is read as data, but repeats the header" in (
        run("query", "-", "--count", stdin=part * 2)[1]
    )
    assert f"line {rows + 2} repeats the header" in failure("query", "-", "--sum", "é", stdin=part * 2)


@pytest.mark.parametrize("first", ["1,SB,10.5", "SB,10,4", "1,2,40"])
def test_a_header_that_is_data(first):
    assert last_cell(followed("query", table(first, "2,3,4"), "--count", says="looks like data")) == "2"


@pytest.mark.parametrize(
    "lines",
    [
        ["sp,2020,2021", "SB,1,2"],
        ["sp,2020", "SB,1"],
        ["au,0,10,20,40", "A,0,5,9,12"],
        ["sp,1,2,3", "SB,7,7,7"],
        ["id,colour", "#1,#FF0000", "#2,#00FF00"],
        ["name,n", "Total Energy,1", "Shell,5", "Total Forest,2"],
        ["id,sp,ha", "1,SB,4", "2,PJ,", "3,,"],
        ["sp,ht", "SB,dead", "PJ,4", "PJ,5"],
        ["id,site,ha", "1,Good,10", "2,Poor,20", "3,Average,5"],
        ["id,coupe,ha", "1,Jardinage,10", "2,Éclaircie,20", "3,Coupe totale,"],
        ["sp,ht,dbh", "SB,none,unknown", "PJ,4,5", "PJ,5,6"],
        ["Block name", "Block 1", "Block 2"],
        ["# Plot,sp,year", "A1,SB,2019", "A2,PJ,2020"],
        ["# placette;essence", "P1;SB", "P2;PJ"],
        ["# trees,sp", ",SB", "3,PJ"],
        ["#,sp,ha,", "1,SB,10,", "2,PJ,4,"],
        ["#plot,ha", "#1,10", "#2,20", "3,30"],
        ["#plot,ha", *["#7,1"] * MANY],
        ["sp,note", "SB,tall", "Jack pine,"],
    ],
)
def test_no_false_alarm(lines):
    assert output("query", table(*lines), "--count") == f"count\n{len(lines) - 1}\n"


def test_columns_aligned_with_blanks():
    table("AGE   VOL", " 10   0.0", "100\t210.0  ")
    err = failure("query", "t.csv", "--sum", "VOL")
    assert "hint: --delimiter space" in err
    assert output("query", "t.csv", "--sum", "VOL", "--delimiter", "space") == "sum(VOL)\n210.0\n"
    assert output("query", table("a b c", "1  3"), "--delimiter", " ") == "a,b,c\n1,,3\n"


def test_remarks_above_the_header():
    assert records(table("# Source: district office, 2021", "plot,ba", "1,20", "2,30")) == [
        {"plot": 1, "ba": 20},
        {"plot": 2, "ba": 30},
    ]
    assert records(table("#a;b;c", "", '# 12" logs', "essence;ha", "Pin;1,5")) == [{"essence": "Pin", "ha": 1.5}]
    assert records(table("# made in 2021", "# of trees,sp", "3,SB")) == [{"# of trees": 3, "sp": "SB"}]
    assert records(table("#,sp", "a,SB")) == [{"#": "a", "sp": "SB"}]


@pytest.mark.parametrize("separator", ["\t", ",", ";"])
def test_a_header_that_is_one_name_short(separator):
    table('"sp" "ha"'.replace(" ", separator), '"1" "SB" 10.5'.replace(" ", separator))
    assert records("t.csv") == [{"row.names": 1, "sp": "SB", "ha": 10.5}]
    assert "has 3 values" in failure("query", table("id,ha", "1,1,5", "2,2,5"))
    assert "has 3 values" in failure("query", table('"id","ha"', '"1",10,5', '"2",4,25'))


def test_a_blank_after_every_separator():
    table('"stand", "sp", "ha"', *['1, "SB", 10.5', '2, "P, J", ', "3, BF, 1"] * 9000)
    assert output("query", "t.csv", "--where", "sp = 'SB' or sp = 'P, J'", "--count") == "count\n18000\n"
    assert column(table("a,b", "1, x", "2,y"), "b") == [" x", "y"]


@pytest.mark.parametrize("rows", [2, MANY])
def test_a_file_that_mixes_encodings(rows):
    write("t.csv", ("essence,x\n" + "Érable,松\n" * rows).encode() + "Mélèze,CAFÉ\xa0\n".encode("cp1252"))
    out, err = run("query", "t.csv", "--by", "essence", "--max", "x", "--format", "tsv")
    assert out.splitlines()[1:] == ["Mélèze\tCAFÉ\xa0", "Érable\t松"] and f"note: line {rows + 2} of t.csv" in err


def test_sheets():
    workbook("t.xlsx", S=[["plot", "ha"], [None, "ha"], [1, 10.5], ["# a remark"], [2, 4.5], ["Total", 15]])
    assert "row 2 of t.xlsx is read as data" in run("query", "t.xlsx", "--count")[1]
    options = ["--skip-first", 1, "--comment", "#", "--sum", "ha"]
    assert last_cell(followed("query", "t.xlsx", *options, says="row 6 of t.xlsx")) == "15.0"
    assert last_cell(followed("query", workbook("u.xlsx", S=[[1, "SB", 9.5], [2, "PJ", 3]]), "--count")) == "2"


def test_the_fragments_of_a_model():
    model = ROOT / "examples" / "model"
    fragments = (model / "fragments.csv").read_text()
    write("t.csv", fragments + "# checked\nSource: the inventory of 2021\n")
    blocks = ["model", "blocks", model / "forestmodel.xml"]
    assert output(*blocks, "t.csv", "--skip-last", 1, "--comment", "#") == output(*blocks, model / "fragments.csv")


def test_more_rows_are_skipped_than_there_are():
    table("a", "1", "2")
    assert count("t.csv", "--skip-first", 5) == count("t.csv", "--skip-last", 5) == 0
    assert count(table("a", *["1"] * MANY), "--skip-first", MANY // 2, "--skip-last", MANY // 2 - 7) == 7


def test_strict_makes_a_warning_an_error_and_replaces_no_file():
    table("sp,ha", *["SB,1"] * MANY, f"Total,{MANY}")
    for name in ("out.csv", "out.dbf", "out.gpkg"):
        for query in ([], ["--sum", "ha"]):
            err = failure("query", "t.csv", *query, "--strict", "-o", name)
            assert err.startswith(f"error: line {MANY + 2} of t.csv") and "warning" not in err
    assert "error: " in failure(
        "query", "t.csv", "--skip-last", 1, "--add", "a_very_long_name=1", "--strict", "-o", "o.dbf"
    )
    assert "exclusive or" in failure("eval", "3^2", "--strict")
    assert os.listdir() == ["t.csv"]
    assert output("query", "t.csv", "--skip-last", 1, "--strict", "--count") == f"count\n{MANY}\n"


def test_subtotals_among_the_rows():
    table("sp,ha", "SB,10", "PJ,20", "Subtotal,30", "BW,1", "PO,2", "Subtotal,3", "Total,33")
    assert "--skip-last 2" in run("query", "t.csv", "--sum", "ha")[1]
    assert last_cell(followed("query", "t.csv", "--sum", "ha", "--skip-last", 2, says="among its data")) == "33"


def test_a_header_may_start_as_the_comments_do():
    assert last_cell(followed("query", table("#,sp,ha", "1,SB,10", "# check", "2,PJ,2"), "--sum", "ha")) == "12"


def test_a_long_quoted_cell_is_skipped_whole():
    assert count(table("a,b", "1,x", '2,"' + "line\n" * 9000 + '"'), "--skip-last", 1) == 1


def test_windows_1252_that_happens_to_be_utf8():
    write("t.csv", "a\né\n2×½\nØ²\n".encode("cp1252") + "сосна\n".encode())
    assert column("t.csv", "a") == ["é", "2×½", "Ø²", "сосна"]
