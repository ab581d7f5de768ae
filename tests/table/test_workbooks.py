import datetime
from pathlib import Path

import pytest
from maps import select
from program import column, count, failure, output, records, run, write
from workbooks import RELATIONS, archive, raw_workbook, workbook

HEADING = '<row><c t="inlineStr"><is><t>v</t></is></c></row>'


def value_of(cell, **more):
    return output("query", raw_workbook("t.xlsx", f"{HEADING}<row>{cell}</row>", **more), "--template", "<% v %>")[:-1]


def test_a_sheet_gets_the_types_that_its_cells_would_have_in_a_csv_file():
    rows = [
        ["code", "age", "ha", "ok", "cut", "note"],
        ["007", 80, 17.3, True, datetime.date(2021, 10, 2), "a,\nb"],
        ["8", "NA", 2, False, None, None],
    ]
    path = workbook("T.XLSX", Stands=rows)
    assert output("query", path) == 'code,age,ha,ok,cut,note\n007,80,17.3,true,2021-10-02,"a,\nb"\n8,NA,2,false,,\n'
    assert records(path, "--add", "half=age / 3")[0]["half"] == 26
    assert list(records(path)[1].values()) == ["8", None, 2, False, None, ""]
    assert "sheet: Stands" in output("describe", path)
    assert output("query", "-", "--count", stdin=Path(path).read_bytes()) == "count\n2\n"
    output("query", path, "-o", "out.gpkg")
    assert select("out.gpkg", "SELECT type FROM pragma_table_info('out') WHERE name = 'cut'") == [("DATE",)]


@pytest.mark.parametrize(
    "cell, text",
    [
        ("<c><v>17.300000000000001</v></c>", "17.3"),
        ("<c><v>8E+1</v></c>", "80"),
        ("<c><v>9007199254740993</v></c>", "9007199254740993"),
        ('<c t="s"><v>1</v></c>', "Épi nette"),
        ('<c t="s"><v>2</v></c>', "a\r_x0041_🌲"),
        ('<c t="inlineStr"><is><r><t>a&amp;</t></r><r><t>b</t></r></is></c>', "a&b"),
        ("<c><f>1+1</f><v>3</v></c>", "3"),
        ('<c t="str"><f>"x"</f><v>saved</v></c>', "saved"),
        ('<c t="b"><v>0</v></c>', "false"),
        ('<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', "#DIV/0!"),
        ('<c t="d"><v>2021-10-02T00:00:00</v></c>', "2021-10-02"),
        ('<c t="d"><v>2020-03-01T19:00:00-05:00</v></c>', "2020-03-01T19:00:00-05:00"),
        ('<c t="d"><v>2020-03-01T08:29:59.99999997020</v></c>', "2020-03-01T08:30:00"),
        ('<c t="d"><v>1969-12-31T23:59:59.99990Z</v></c>', "1970-01-01"),
        ('<c t="d"><v>2020-03-01T08:30:00.2500000Z</v></c>', "2020-03-01T08:30:00.250Z"),
        ('<c t="d"><v>08:30:00.000</v></c>', "08:30:00"),
        ('<c t="d"><v>1899-12-31T08:30:00</v></c>', "08:30:00"),
        ('<c t="d"><v>PT36H</v></c>', "1.5"),
        ('<c t="d"><v>P1M</v></c>', "P1M"),
    ],
)
def test_each_kind_of_cell(cell, text):
    strings = """<si><t/></si><si><r><t>Épi </t></r> <r><t>nette</t></r><rPh><t>reading</t></rPh></si>
        <si><t>a_x000D__x005F_x0041__xD83C__xDF32_</t></si>"""
    assert value_of(cell, strings=strings) == text


@pytest.mark.parametrize(
    "form, serial, is_1904, text",
    [
        (14, 44471, False, "2021-10-02"),
        (14, 43009, True, "2021-10-02"),
        (14, 0, True, "1904-01-01"),
        (14, 59, False, "1900-02-28"),
        (14, 61, False, "1900-03-01"),
        (14, -1673, False, "1895-06-01"),
        (22, -0.25, False, "1899-12-29T18:00:00"),
        (14, -1, True, "1903-12-31"),
        (21, -0.5, False, "-0.5"),
        (14, -9e6, False, "-9000000"),
        (71, 44471, False, "2021-10-02"),
        (75, 0.5, True, "12:00:00"),
        ('[=0]"";yyyy-mm-dd', 44471, False, "2021-10-02"),
        ("[&lt;1]h:mm;yyyy-mm-dd", 44471, False, "2021-10-02"),
        ("dd/mm/yyyy hh:mm:ss +0000", 44471.5, False, "2021-10-02T12:00:00"),
        ("h:mm:ss,000", 0.5, False, "12:00:00"),
        ("ge", 44471, False, "2021-10-02"),
        ("aaa", 44471, False, "2021-10-02"),
        ("0;;yyyy", 44471, False, "44471"),
        ("General m", 44471, False, "44471"),
        ("Standard", 44471, False, "44471"),
        (22, 44471.604166666664, False, "2021-10-02T14:30:00"),
        (21, 0.5, False, "12:00:00"),
        ("[$-F800]dddd\\,\\ mmmm\\ dd", 44471, False, "2021-10-02"),
        ("yyyy-mm-dd;0", 44471, False, "2021-10-02"),
        ("mmm", 44471, False, "2021-10-02"),
        ("yyyy-mm-dd hh:mm:ss.000", 44471.5, False, "2021-10-02T12:00:00"),
        ('0.0 "days"', 44471, False, "44471"),
        ("General\\ \\h\\a", 44471, False, "44471"),
        ("[Red]#,##0 m", 44471, False, "44471"),
        ("[h]:mm", 1.5, False, "1.5"),
        (9, 0.4, False, "0.4"),
    ],
)
def test_a_number_is_a_date_if_its_format_shows_one(form, serial, is_1904, text):
    assert value_of(f'<c s="1"><v>{serial}</v></c>', formats=[form], settings=f'date1904="{int(is_1904)}"') == text


def test_error_cells_are_never_summed_silently():
    path = workbook("t.xlsx", S=[["v", "w"], [1, 1], ["#N/A", "#DIV/0!"], [2, 2]])
    assert records(path, "--sum", "v") == [{"sum(v)": 3}]
    assert "row 3 holds '#DIV/0!'" in failure("query", path, "--sum", "w")
    assert records(path, "--sum", "w", "--null", "#DIV/0!") == [{"sum(w)": 3}]


def test_a_formula_without_a_stored_value_gets_a_warning():
    out, err = run("query", workbook("t.xlsx", S=[["a", "b"], [1, "=A2*2"], [2, "=A3*2"]]))
    assert out == "a,b\n1,\n2,\n" and "2 formulas" in err and "cell B2 of the sheet S" in err


def test_titles_gaps_and_margins():
    rows = [[], [None, "Inventory 2026"], [], [None, "sp", None, "ha"], [None, "SB", None, 1.5], [], [None, "PJ"]]
    path = workbook("t.xlsx", S=rows)
    out, err = run("query", path)
    assert out == "sp,ha\nSB,1.5\nPJ,\n" and "row 4 of t.xlsx is taken as the header" in err
    assert output("query", path, "--skip", "3") == out
    assert output("query", path, "--skip", "4", "--no-header") == "c1,c2\nSB,1.5\nPJ,\n"
    assert "at row 7 of t.xlsx" in failure("query", path, "--skip", "3", "--where", "1 / (row() - 1) > 0")
    assert column(workbook("t.xlsx", S=[["v"], [1], [], [2], []]), "v") == [1, None, 2]


def test_a_title_of_several_cells():
    table = [["id", "sp", "ha", "age"], [1, "SB", 1.5, 80], [2, "PJ", 2.5, 10], [3, "BF", 1, 5]]
    assert count(workbook("t.xlsx", S=[["Cruise"], ["Crew:", "AB"], [], *table])) == 3
    path = workbook("t.xlsx", S=[["Cruise", None, None, "Page 1"], *table])
    assert "if the header is row 2, give --skip 1" in run("query", path)[1]
    assert output("query", path, "--skip", "1", "--sum", "ha") == "sum(ha)\n5.0\n"


def test_a_late_cell_decides_the_type_and_may_add_a_column():
    path = workbook("t.xlsx", S=[["id", "v"]] + [[i, 17] for i in range(12000)] + [[0, "17B", "beyond"]])
    assert "row 12002 holds '17B'" in failure("query", path, "--where", "v > 5")
    assert output("query", path).endswith("\n0,17B,beyond\n") and count(path) == 12001


def test_a_decimal_comma_is_for_text_and_leaves_numbers_alone():
    path = workbook("t.xlsx", S=[["v"], [1.234], ["2,5"]])
    assert column(path, "v", "--decimal", ",") == [1.234, 2.5]


def test_choosing_a_sheet():
    assert count(workbook("t.xlsx", Empty=[], Stands=[["a"], [1]], Blank=[[" "]])) == 1
    path = workbook("t.xlsx", **{"Old stands": [["a"], [1]], "Empty": [], "Prices": [["sp", "price"], ["SB", 3]]})
    message = failure("query", path)
    assert "has 2 sheets: Old stands and Prices" in message and '--layer "Old stands"' in message
    assert records(path, "--layer", "old STANDS") == [{"a": 1}]
    assert "is empty" in failure("query", path, "--layer", "Empty")
    assert '--table "p=t.xlsx#Old stands"' in failure("eval", "1", "--table", "p=t.xlsx")
    assert output("eval", "tablemap('p', 'sp', 'SB', 'price')", "--table", "p=t.xlsx#Prices") == "3\n"


@pytest.mark.parametrize(
    "more, message",
    [
        ({"rows": HEADING + '<row><c r="C2" t="s"><v>5</v></c></row>'}, "cell C2 of the sheet Data refers to a shared"),
        ({"rows": HEADING + "<row><c><v>12y</v></c></row>"}, "cell A2 of the sheet Data should hold a number"),
        ({"rows": HEADING + '<row r="1"/>'}, "the row after row 1 of the sheet Data"),
        ({"rows": HEADING + '<row r="99999999999"/>'}, "the row after row 1 of the sheet Data"),
        ({"rows": HEADING + '<row><c r="ZZZZZZZZZZZZZZZZ2"/></row>'}, "bad reference"),
        ({"rows": HEADING + '<row><c r="B2"/><c r="A2"/></row>'}, "cell B2 of the sheet Data is followed"),
        ({"rows": "", "sheet": f"<worksheet><sheetData>{HEADING}<row><c><v>1"}, "in row 2 of the sheet Data"),
        ({"rows": "", "sheet": '<!DOCTYPE w [<!ENTITY a "b">]><w/>'}, "a document type"),
        ({"rows": "<a>" * 1000}, "nested too deeply"),
        ({"rows": HEADING, "strings": "<si>"}, "xl/strings.xml cannot be read at byte"),
    ],
)
def test_damage_is_named_with_its_place(more, message):
    write("old.csv", "old")
    error = failure("query", raw_workbook("t.xlsx", **more), "-o", "old.csv")
    assert "t.xlsx is damaged" in error and message in error and Path("old.csv").read_text() == "old"


def test_files_that_are_no_workbook():
    whole = Path(workbook("t.xlsx", S=[["a"], [1]])).read_bytes()
    assert "cut.xlsx is damaged: it is cut off" in failure("query", write("cut.xlsx", whole[:-100]))
    assert "no xl/workbook.xml" in failure("query", archive("other.xlsx", {"a.csv": "a\n1\n"}))
    assert "password" in failure("query", write("locked.xlsx", b"\xd0\xcf\x11\xe0" + bytes(600)))


def test_parts_lie_where_the_relationships_say():
    def link(name, kind, target):
        return f'<Relationships><Relationship Id="{name}" Type="{RELATIONS}/{kind}" Target="{target}"/></Relationships>'

    members = {
        "_rels/.rels": link("a", "officeDocument", "/book/workbook.xml"),
        "book/workbook.xml": '<w><sheet name="Macros" id=""/><sheet name="S" id="b"/></w>',
        "book/_rels/workbook.xml.rels": link("b", "worksheet", "../cells/./one.xml"),
        "cells/one.xml": f"<w><sheetData>{HEADING}<row><c><v>7</v></c></row></sheetData></w>",
    }
    assert output("query", archive("t.xlsx", members)) == "v\n7\n"
