"""OpenDocument spreadsheets. What they share with Excel's is tested on those."""
from pathlib import Path

import pytest
from program import failure, output, records
from workbooks import archive, ods


def cell(attributes="", content=""):
    return f"<table:table-cell {attributes}>{content}</table:table-cell>"


def text(content, more=""):
    return cell(f'office:value-type="string" {more}', f"<text:p>{content}</text:p>")


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'


def shown_as(attributes, shown):
    return cell(attributes, f"<text:p>{shown}</text:p>")


@pytest.mark.parametrize(
    "content, value",
    [
        (shown_as('office:value-type="percentage" office:value="0.4"', "40%"), 0.4),
        (shown_as('office:value-type="currency" office:value="-9.5"', "(9,50 $)"), -9.5),
        (shown_as('office:value-type="boolean" office:boolean-value="true"', "VRAI"), True),
        (shown_as('office:value-type="date" office:date-value="2021-10-02T00:00:00"', "2/10/21"), "2021-10-02"),
        (shown_as('office:value-type="time" office:time-value="PT08H30M00S"', "8:30"), "08:30:00"),
        (shown_as('table:formula="of:=1/0" office:value-type="float" office:value="0"', "#DIV/0!"), "#DIV/0!"),
        (shown_as('table:formula="of:=IFERROR(1/0;X())"', ""), ""),
        (text('a<text:s text:c="2"/><text:span>b</text:span></text:p> <text:p>c'), "a  b\nc"),
        (cell("", "<office:annotation><text:p>check</text:p></office:annotation><text:p>PL</text:p>"), "PL"),
    ],
)
def test_each_kind_of_cell(content, value):
    path = ods("t.ods", S=row(text("id"), text("v")) + row(text("a"), content))
    assert records(path) == [{"id": "a", "v": value}]


def test_repeated_rows_and_cells():
    blank = cell('table:number-columns-repeated="16000"')
    rows = row(text("a"), "<table:covered-table-cell/>", text("b"), text("c"), blank) + row(blank, times=50000)
    rows += row(text("x"), cell(), text("y", 'table:number-columns-repeated="2"'), times=2) + row(blank, times=990000)
    path = ods("t.ods", Empty=row(blank, times=1048576), Stands=rows, Last="")
    zipped = archive("t.zip", {"t.ods": Path(path).read_bytes()})
    assert output("query", path) == output("query", zipped) == "a,b,c\nx,y,y\nx,y,y\n"
    assert "at row 50003 of t.ods" in failure("query", path, "--where", "1 / (row() - 1) > 0")


@pytest.mark.parametrize(
    "rows, message",
    [
        (row(cell('office:value-type="float" office:value="x"')), "row 2 of the sheet S should hold a number"),
        (row(text("x"), times=2**40), "row 2 of the sheet S is beyond the last row"),
        (row(text("x", 'table:number-columns-repeated="99999"')), "row 2 of the sheet S has a cell beyond"),
        (row(text(" " * 30000, 'table:number-columns-repeated="1000"'), times=10**6), "the limit for an archive"),
        ("<table:table-row>", "in row 2 of the sheet S"),
    ],
    ids=range(5),
)
def test_damage_is_named_with_its_place(rows, message):
    assert message in failure("query", ods("t.ods", S=row(text("a")) + rows))
