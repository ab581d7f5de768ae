"""Cells that are legal but would give another answer than was meant. Each hint is followed, and its answer checked."""

import re

import pytest
from hints import followed, hints_in, last_cell
from maps import of_wkt
from program import ROOT, STANDS, column, count, dbf, failure, gdal, features, output, records, run, write

MANY = 40000


def one_column(cells, separator=",", late=False):
    """The cells are in the second column. If `late`, they come after many plain rows that add nothing."""
    rows = [f'{i}{separator}"{cell}"' for i, cell in enumerate(["0"] * (MANY if late else 0) + list(cells))]
    return write("t.csv", "\n".join([f"id{separator}v", *rows, ""]))


@pytest.mark.parametrize(
    "separator, cells, total",
    [
        (",", ["1,250", "980", "12,400.5"], 14630.5),
        (";", ["4,5", "6", "7,5", "dead"], 18),
        (",", ["4,5", "6", "mort", "non mesuré", "?"], 10.5),
        (";", ["1 250,5", "3", "-"], 1253.5),
        (";", ["4,5", "2.25"], 6.75),
        (",", ["40%", "2.5 %"], 42.5),
        (",", ["$9.50", "-$1", "($2)", "$1,000.25"], 1006.75),
        (";", ["9,50\xa0$", "2 €"], 11.5),
        (",", ["008", "010"], 18),
        (",", ["10.5\xa0", "\u22125"], 5.5),
        (";", ["$1,250", "$9"], 1259),
        (";", ["1,250", "x"], 1.25),
        (",", ["5", "#DIV/0!", "--", "it's gone"], 5),
    ],
)
@pytest.mark.parametrize("late", [False, True])
def test_the_hint_for_a_column_of_text_loses_no_number(separator, cells, total, late):
    one_column(cells, separator, late)
    for query in (["--sum", "v"], ["--sum", "v * 1.0"], ["--where", "v > -99", "--sum", "abs(v) * 0 + v"]):
        assert float(last_cell(followed("query", "t.csv", *query, status=1))) == total


def test_too_many_words_to_list():
    err = failure("query", one_column(["1,5", *"abcdefghij"], ";"), "--sum", "v")
    assert "10 cells of v are not numbers, such as 'a' at line 3" in err and "number(" not in err


def test_numbers_with_units_are_written_plain():
    one_column(["40%", "$9.50"])
    assert output("query", "t.csv", "--type", "v=number") == "id,v\n0,40\n1,9.50\n"
    assert column("t.csv", "v", "--type", "v=number") == [40, 9.5]
    assert last_cell(followed("query", one_column(["1,250.5"]), "--type", "v=number", status=1)) == "1250.5"


@pytest.mark.parametrize("late", [False, True])
def test_cells_that_a_conversion_loses(late):
    one_column(["4,5", "6", "", "NA", "7,5", "dead"], ";", late)
    says = f"3 cells into missing values, starting with '4,5' at line {2 + (MANY if late else 0)} of t.csv"
    assert last_cell(followed("query", "t.csv", "--sum", "number(v)", says=says)) == "18.0"
    assert "3 cells" in run("query", "t.csv", "--sum", "int(trim(v))")[1]
    output("query", "t.csv", "--where", "isnull(number(v))", "--count")
    output("query", "t.csv", "--where", "v = '6'", "--sum", "number(v)")


@pytest.mark.parametrize(
    "query", [["--max", "v"], ["--where", "v > '50'", "--min", "v"], ["--add", "w=v", "--max", "w"]]
)
def test_numbers_that_are_ordered_as_text(query):
    one_column(["9.5", "102", "n.d.", "33"])
    err = run("query", "t.csv", *query)[1]
    assert "v is put in order as text" in err and hints_in(err) == [
        "--null n.d. reads v as numbers, with those words as missing"
    ]
    assert last_cell(followed("query", "t.csv", "--max", "v")) == "102.0"


def test_numbers_in_a_column_that_is_declared_as_text():
    dbf("t.dbf", [("v", "C", 4, 0)], [["9"], ["10"]])
    assert last_cell(followed("query", "t.dbf", "--max", "v")) == "10"
    assert last_cell(output("query", "t.dbf", "--max", "v", "--type", "v=string")) == "9"


@pytest.mark.parametrize(
    "cells", [["007", "012"], ["SB", "PJ", "12"], ["2021-01-05", "2019-12-31"], ["1-2-10", "1-3-11"]]
)
def test_text_that_is_in_order_as_it_is(cells):
    assert last_cell(output("query", one_column(cells), "--max", "v")) == max(cells)


@pytest.mark.parametrize(
    "cells",
    [
        ["9/30/2019", "10/2/2021", "1/15/2022"],
        ["30/9/2019", "2/10/2021", "15/1/2022"],
        ["30.09.2019", "02.10.2021", "2022-01-15"],
        ["30-Sep-2019", "2 October 2021", "January 15th, 2022"],
        ["30 sept. 2019", "2 octobre 2021", "15 janv. 2022"],
        ["2019/9/30", "2021/10/2", "2022/1/15"],
    ],
)
def test_dates_in_another_spelling(cells):
    one_column([*cells, "", "unknown"])
    answer = followed("query", "t.csv", "--where", "v >= '2021-01-01'", says="holds dates")
    assert answer == "id,v\n1,2021-10-02\n2,2022-01-15\n"


def test_the_order_of_a_date_comes_from_the_whole_column():
    one_column(["1/2/2021"] * MANY + ["13/2/2021"])
    assert column("t.csv", "v", "--type", "v=date", "--limit", 1) == ["2021-02-01"]
    one_column(["1/2/2021", "1er août 2020 2:05 pm"])
    assert last_cell(followed("query", "t.csv", "--type", "v=date", "--limit", 1, status=1)) == "2021-02-01"
    assert column("t.csv", "v", "--type", "v=date-mdy") == ["2021-01-02", "2020-08-01T14:05:00"]


@pytest.mark.parametrize(
    "cells, message",
    [(["31/2/2021"], "not a date"), (["30/9/19"], "century"), (["13/1/2021", "1/13/2021"], "not a date with the")],
)
def test_dates_that_cannot_be_read(cells, message):
    assert message in failure("query", one_column(cells), "--type", "v=date")


def test_a_date_is_stored_as_one():
    output("query", one_column(["9/30/2019"]), "--type", "v=date", "-o", "t.dbf")
    assert (
        features("t.dbf")[0]["properties"]["v"] == "2019-09-30"
        and b"v\0\0\0\0\0\0\0\0\0\0D" in open("t.dbf", "rb").read()
    )


@pytest.mark.parametrize("cell", ["SB ", " SB", "SB\xa0", "\u202fSB"])
@pytest.mark.parametrize("rows", [1, MANY])
def test_spaces_around_text(cell, rows):
    one_column(["SB"] * rows + [cell])
    for query in (["--where", "v = 'SB'"], ["--where", "v in 'SB,PJ'"], ["--by", "v"]):
        assert last_cell(followed("query", "t.csv", *query, "--count", says=f"at line {rows + 2} of")) == str(rows + 1)
    output("query", "t.csv", "--where", "trim(v) = 'SB' or id = 0", "--count")


def test_trim_takes_names_and_cells_in_any_format():
    assert output("query", write("t.csv", " a ,b\n x\xa0,1\xa0\n"), "--trim", "--add", "c=b+1") == "a,b,c\nx,1,2\n"
    assert count(dbf("t.dbf", [("v", "C", 4, 0)], [[" SB"]]), "--trim", "--where", "v = 'SB'") == 1


@pytest.mark.parametrize("between", [0, MANY])
def test_spellings_that_fall_into_one_group(between):
    one_column(["12.1", "NA", "", *["3.5"] * between, "12.10"])
    says = f"'12.10' at line {between + 5} of t.csv, and '12.1' before it"
    assert "\n12.1,1\n12.10,1\n" in followed("query", "t.csv", "--by", "v", "--count", says=says)


def test_a_large_whole_number_as_text():
    one_column(["4000000001"])
    assert last_cell(followed("query", "t.csv", "--add", "k='id_' + v")) == "id_4000000001"
    one_column(["2000000000", "2000000001"])
    hint = hints_in(run("query", "t.csv", "--sum", "v", "--template", "<% column('sum(v)') %>")[1])[0]
    assert (
        output("query", "t.csv", "--sum", "v", "--template", f"<% {hint.removeprefix('write ')} %>") == "4000000001\n"
    )


def test_codes_that_look_like_exponents():
    output("query", one_column(["3E1", "4E1", "5E10"]), "-o", "t.dbf")
    assert [row["v"] for row in records("t.dbf")] == ["3E1", "4E1", "5E10"]
    assert column(one_column(["3E1"] * MANY + ["2"]), "v", "--limit", 1) == [30]
    assert column(one_column(["3E1"] * MANY + ["2"]), "sum(v)", "--sum", "v") == [30 * MANY + 2]
    assert column(one_column(["1e-3", "1e5"]), "v") == [0.001, 100000]


@pytest.mark.parametrize("extension", ["shp", "gpkg"])
def test_an_area_in_degrees(extension):
    square = ["POLYGON ((0 0,0 0.01,0.01 0.01,0.01 0,0 0))"]
    assert (
        "square degrees" in run("query", of_wkt(f"a.{extension}", square, "-a_srs", "EPSG:4326"), "--sum", "area()")[1]
    )
    output("query", f"a.{extension}", "--count")
    gdal("ogr2ogr", "-t_srs", "EPSG:6933", f"projected.{extension}", f"a.{extension}")
    assert column(f"projected.{extension}", "sum(area())", "--sum", "area()") == [pytest.approx(1.231e6, rel=1e-3)]
    output("query", of_wkt(f"b.{extension}", square, "-a_srs", "EPSG:3005"), "--sum", "area()")


def respelled(expression, status=0):
    """The expression with the part under the caret written as the hint says."""
    err = run("query", "t.csv", "--add", "x=" + expression, status=status)[1]
    shown, carets = re.search(r"^(  --add .*)\n( *\^+)$", err, re.M).groups()
    spelling = re.search(r"write (.*?)( to keep it)?$", hints_in(err)[0]).group(1)
    return shown[len("  --add x = "): carets.index("^")] + spelling + shown[len(carets):]


@pytest.mark.parametrize(
    "expression, status, value",
    [
        ("dbh^2", 0, 100),
        ("0.00007854*dbh^2", 1, 0.007854),
        ("2*(dbh + 1)^2 + 1", 0, 243),
        ("dbh^1.5 > 31", 1, True),
        ("dbh^2 + n^2", 0, 116),
        ("3.1416*pow(dbh/200,2)", 0, 0.007854),
        ("pow(8, 1/3)", 0, 2),
        ("(1 + dbh*n/3) * 1.5", 0, 21.5),
        ("round((dbh + 1)/n, 1)", 0, 2.8),
    ],
)
def test_formulas(expression, status, value):
    write("t.csv", "dbh,n\n10,4\n")
    mended = respelled(expression, status)
    output("query", "t.csv", "--add", "x=" + mended)
    assert column("t.csv", "x", "--add", "x=" + mended) == [pytest.approx(value)]


def test_a_quotient_that_is_summed_or_averaged():
    write("t.csv", "m2\n15000\n")
    sums = [["--sum", source] for source in ("m2/10000", "if(m2 > 0, m2/10000, 0)", "abs(coalesce(m2/10000, 0))/2")]
    for query in (*sums, ["--mean", "m2/10000"], ["--add", "ha=m2/10000", "--sum", "ha"]):
        assert hints_in(run("query", "t.csv", *query)[1]) == ["write m2/10000.0 to keep it"]


def test_a_list_with_blanks():
    assert hints_in(run("query", STANDS, "--where", "SPECIES in 'SB, PJ'")[1])[0].startswith("write 'SB,PJ', or")


@pytest.mark.parametrize(
    "query",
    [
        ["--by", "AGE / 20 * 20", "--count"],
        ["--mean", "AGE / 20 * 20 + 10"],
        ["--add", "x=(AGE/10 + 1) * 10", "--add", "y=AGE/20", "--mean", "x", "--mean", "y*20", "--sum", "int(AGE/3)"],
        ["--sum", "20.0 * (AGE / 20)"],
        ["--add", "x=floor(AGE / 20) * 1.5", "--add", "y=AGE / 10", "--add", "z=AREA * (10 / 2)"],
        ["--where", "(AU ^ 0x2) > 0 or (AU ^ 8) > 0"],
        ["--where", "FOREST in 'Birch Lake,Long Portage' and SPECIES < 'S'", "--by", "AREA", "--max", "SPECIES"],
    ],
)
def test_idioms_get_no_warning(query):
    output("query", STANDS, *query)


def test_a_cell_with_digits_is_first_offered_for_correction():
    [hint] = hints_in(failure("query", one_column(["4", "12.5 ha"]), "--sum", "v"))
    assert hint.startswith("correct '12.5 ha' at line 3 in the file")


def test_exponents_that_are_ordered_as_codes():
    assert last_cell(followed("query", one_column(["5E3", "2E5"]), "--max", "v")) == "200000.0"


def test_a_date_that_is_compared_in_the_old_spelling():
    one_column(["9/30/2019 0:00:00", "Tuesday, October 1, 2019"])
    err = run("query", "t.csv", "--type", "v=date", "--where", "v <= '9/30/2019'")[1]
    assert hints_in(err) == ["write '2019-09-30'"]
    assert output("query", "t.csv", "--type", "v=date", "--where", "v <= '2019-09-30'") == "id,v\n0,2019-09-30\n"


def test_trim_finds_the_quotes_after_a_blank():
    write("t.csv", 'id,sp\n1, "SB"\n2,PJ\n')
    assert last_cell(followed("query", "t.csv", "--where", "sp = 'SB'", "--count")) == "1"


def test_the_cells_of_a_models_fragments():
    model = ROOT / "examples" / "model"
    write("t.csv", (model / "fragments.csv").read_text().replace("Private", "Private "))
    blocks = ["model", "blocks", model / "forestmodel.xml"]
    assert followed(*blocks, "t.csv", says="'Private '") == output(*blocks, model / "fragments.csv")
    assert "error: OWNER" in run("model", "check", model / "forestmodel.xml", "t.csv", "--strict", status=1)[1]


def test_a_constant_quotient_of_nothing():
    assert hints_in(run("eval", "--set", "k=1/3", "pow(8, k)")[1]) == ["write 1/3.0 to keep it"]


def test_a_word_that_null_has_emptied_in_another_column():
    write("t.csv", "status,ht\nlive,4.5\ndead,dead\n")
    for condition in ("status != 'dead'", "not (status in 'dead,gone')"):
        assert hints_in(run("query", "t.csv", "--null", "dead", "--where", condition)[1]) == [
            "write '' in place of 'dead'"
        ]
    assert count("t.csv", "--null", "dead", "--where", "status != ''") == 1


def test_a_decimal_mark_is_not_offered_where_it_would_harm_another_column():
    write("t.csv", 'ht,ba\n"4,5",1.250\n6,2.500\n')
    assert last_cell(followed("query", "t.csv", "--sum", "ht*ba", status=1)) == "20.625"


def test_a_models_area_that_comes_from_a_field():
    write("t.csv", "ID,AGE,M2\n1,5,8750\n")
    model = '<ForestModel><define field="ha" column="M2/10000"/><input block="ID" age="AGE" area="ha"/></ForestModel>'
    assert "hint: write M2/10000.0" in run("model", "check", write("m.xml", model), "t.csv")[0]


def test_the_repl_warns_once_of_lost_cells():
    assert run("repl", one_column(["1", "x"]), stdin=b"number(v) > 0\n")[1].count("into missing values") == 1
