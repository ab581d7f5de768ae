"""Sheets as people lay them out. XlsxWriter writes each, and LibreOffice saves it again as .xlsx and as .ods."""
import csv
import datetime
import subprocess

import pytest
import xlsxwriter
from program import column, count, diagnostics, failure, output, records, run, write
from workbooks import ods, raw_workbook, workbook

STANDS = [["Stand", "Species", "Area"], ["A1", "SB", 10], ["A2", "PJ", 20], ["B1", "SB", 30]]
ROADS = [["Road", "Class", "Length"], ["Main", "gravel", 12], ["Spur", "dirt", 3]]
SHEETS = {}


def laid_out(make):
    SHEETS[make.__name__] = make


def fill(sheet, rows, top=0, left=0):
    for i, row in enumerate(rows):
        sheet.write_row(top + i, left, row)


def merge(sheet, **values):
    for cells, value in values.items():
        sheet.merge_range(cells.replace("_", ":"), value, None)


@laid_out
def names(book, sheet):
    fill(sheet, [["Forest", "Stand", "Area"]] + [[None, i, 10 * i] for i in range(1, 6)])
    merge(sheet, A2_A4="North", A5_A6="South")


@laid_out
def numbers(book, sheet):
    fill(sheet, [["Stand", "Species", "Area"], [None, "SB"], [None, "PJ"], ["B", "SB", 5]])
    merge(sheet, A2_A3="A", C2_C3=40)


@laid_out
def years(book, sheet):
    merge(sheet, A1_E1="Yields", A3_A4="Stand", B3_B4="Area", C3_E3="Volume")
    fill(sheet, [[2020, 2025, 2030]], 3, 2)
    fill(sheet, [["A", 1.5, 100, 110, 120], ["B", 2.5, 200, 210, 220]], 4)


@laid_out
def deep(book, sheet):
    merge(sheet, A1_A3="Peuplement", B1_G1="Volume", B2_D2="Résineux", E2_G2="Feuillus")
    fill(sheet, [["min", "moy", "max"] * 2], 2, 1)
    fill(sheet, [["A", 1, 2, 3, 4, 5, 6], ["B", 1, 2, 3, 4, 5, 6]], 3)


@laid_out
def sections(book, sheet):
    fill(sheet, [STANDS[0], [], *STANDS[1:3], [], STANDS[3]])
    merge(sheet, A2_C2="North", A5_C5="South")


@laid_out
def below(book, sheet):
    fill(sheet, [*STANDS, [], ["Roads"], *ROADS])


@laid_out
def beside(book, sheet):
    fill(sheet, [["Tree", "DBH"]] + [[i, 10 + i] for i in range(1, 9)])
    fill(sheet, [["Species", "Stems"], ["SB", 5], ["PJ", 3], ["Total", 8]], 0, 3)


@laid_out
def declared(book, sheet):
    heads = [{"header": "Drzewostan", "total_string": "Łącznie"}, {"header": "Gatunek"}]
    heads.append({"header": "Pole", "total_function": "sum", "total_value": 60})
    sheet.add_table("B3:D7", {"name": "Drzewostany", "data": STANDS[1:], "columns": heads, "total_row": True})
    sheet.write_row("A1", ["Nadleśnictwo", "Północ", "Rok", "bieżący"])


@laid_out
def pair(book, sheet):
    for cells, name, rows in [("A1:C4", "Stands", STANDS), ("D1:F3", "Roads", ROADS)]:
        sheet.add_table(cells, {"name": name, "data": rows[1:], "columns": [{"header": each} for each in rows[0]]})


@laid_out
def subtotals(book, sheet):
    fill(sheet, [["Mets", "Ala"], ["A", 1], ["A", 2], ["A kokku"], ["B", 4], ["B kokku"], ["Üldkokkuvõte"]])
    for cell, cells, value in [("B4", "B2:B3", 3), ("B6", "B5:B5", 4), ("B7", "B2:B5", 7)]:
        sheet.write_formula(cell, f"=SUBTOTAL(9,{cells})", None, value)


@laid_out
def times(book, sheet):
    fill(sheet, [["Worked", "Start", "Planted"]])
    for i, hours in enumerate([6, 18, 30], 1):
        sheet.write(i, 0, hours / 24, book.add_format({"num_format": "[h]:mm:ss"}))
        sheet.write(i, 1, 0.5, book.add_format({"num_format": "h:mm"}))
        sheet.write(i, 2, datetime.date(1995, 6, i), book.add_format({"num_format": "yyyy-mm-dd"}))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    with xlsxwriter.Workbook(folder / "t.xlsx") as book:
        for name, make in SHEETS.items():
            make(book, book.add_worksheet(name))
    for kind in ("xlsx", "ods"):
        convert = ["--convert-to", kind, "--outdir", folder / "again", folder / "t.xlsx"]
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        subprocess.run(["soffice", profile, "--headless", *convert], check=True, capture_output=True, timeout=300)
    return folder


@pytest.fixture(params=["t.xlsx", "again/t.xlsx", "again/t.ods"])
def book(request, saved):
    return saved / request.param


def codes(*arguments, status=0):
    return [problem["code"] for problem in diagnostics("query", *arguments, status=status)]


def fixes(code, *arguments, status=0):
    """The arguments of each fix of the problem with this code."""
    [problem] = [each for each in diagnostics("query", *arguments, status=status) if each["code"] == code]
    return [fix["arguments"] for fix in problem["fixes"]]


def as_csv(rows):
    with open("t.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return "t.csv"


def as_sheet(rows):
    return workbook("t.xlsx", S=rows)


either = pytest.mark.parametrize("save", [as_csv, as_sheet])


def test_a_merged_name_stands_in_each_of_its_rows(book):
    out, err = run("query", book, "--layer", "names", "--by", "Forest", "--sum", "Area", "--strict")
    assert out == "Forest,sum(Area)\nNorth,60\nSouth,90\n"
    assert "note: the merged range A2:A4" in err and "like 1 range after it" in err
    assert column(book, "c1", "--layer", "names", "--range", "A3:C5", "--no-header") == ["North", "North", "South"]


def test_a_merged_number_counts_once_and_warns_if_it_is_used(book):
    out, err = run("query", book, "--layer", "numbers", "--by", "Stand", "--sum", "Area")
    assert out == "Stand,sum(Area)\nA,40\nB,5\n" and "warning: the merged range C2:C3" in err
    assert codes(book, "--layer", "numbers", "--by", "Species", "--count") == ["merged-cells"]


def test_merged_cells_make_a_header_of_several_rows(book):
    out = run("query", book, "--layer", "years", "--strict")[0]
    assert out == "Stand,Area,Volume 2020,Volume 2025,Volume 2030\nA,1.5,100,110,120\nB,2.5,200,210,220\n"
    assert run("query", book, "--layer", "years", "--range", "A3:E6")[0] == out
    assert records(book, "--layer", "deep", "--sum", "column('Volume Feuillus moy')", "--as", "V") == [{"V": 10}]


def test_skip_first_counts_the_lower_rows_of_a_merged_header(book):
    assert column(book, "Volume", "--layer", "years", "--skip-first", "1") == [100, 200]
    assert column(book, "Stand", "--layer", "years", "--skip-first", "2") == ["B"]


def test_a_heading_merged_across_the_rows_is_pointed_out(book):
    assert codes(book, "--layer", "sections", "--count") == ["merged-row"]


def test_a_second_table_below(book):
    first, second = fixes("several-tables", book, "--layer", "below", "--count")
    assert (first, second) == (["--range", "A1:C4"], ["--range", "A7:C9"])
    assert output("query", book, "--layer", "below", *second, "--sum", "Length") == "sum(Length)\n15\n"
    assert "--null" not in failure("query", book, "--layer", "below", "--sum", "Area")


def test_a_small_table_beside_the_trees_costs_no_tree(book):
    assert codes(book, "--layer", "beside", "--sum", "DBH") == ["several-tables"]
    trees, summary = fixes("several-tables", book, "--layer", "beside", "--count")
    assert count(book, "--layer", "beside", *trees, "--strict") == 8 and summary == ["--range", "D1:E4"]


def test_a_declared_table_gives_its_header_and_its_totals_in_any_language(book):
    [fix] = fixes("totals-row", book, "--layer", "declared", "--sum", "Pole")
    assert records(book, "--layer", "declared", "--sum", "Pole", "--strict", *fix) == [{"sum(Pole)": 60}]
    assert output("query", book, "--layer", "drzewostany", "--sum", "Pole") == "sum(Pole)\n60\n"


def test_declared_tables_are_layers_even_where_they_touch(book):
    assert fixes("several-tables", book, "--layer", "pair") == [["--range", "A1:C4"], ["--range", "D1:F3"]]
    assert output("query", book, "--layer", "Roads") == "Road,Class,Length\nMain,gravel,12\nSpur,dirt,3\n"
    assert output("eval", "tablemap('r', 'Road', 'Spur', 'Length')", "--table", f"r={book}#Roads") == "3\n"
    assert "write --layer Roads" in failure("query", book, "--layer", "Rodas")


def test_formulas_show_subtotals_in_any_language(book):
    for code in ("totals-row", "subtotal-rows"):
        [fix] = fixes(code, book, "--layer", "subtotals", "--sum", "Ala")
        assert output("query", book, "--layer", "subtotals", "--sum", "Ala", *fix) == "sum(Ala)\n7\n"


def test_a_duration_is_days_however_short(book):
    rows = records(book, "--layer", "times")
    assert [row["Worked"] for row in rows] == [0.25, 0.75, 1.25]
    assert (rows[0]["Start"], rows[0]["Planted"]) == ("12:00:00", "1995-06-01")


@either
@pytest.mark.parametrize("label", ["{} Total", "Total {}", "{} Ergebnis"])
@pytest.mark.parametrize("groups, size", [(2, 2), (40, 7), (3, 150)])
def test_one_fix_leaves_out_all_the_rows_of_data_subtotal(save, label, groups, size):
    rows = [["Forest", "Stand", "Area"]]
    for group in range(groups):
        rows += [[f"F{group}", i, 2] for i in range(size)] + [[label.format(f"F{group}"), None, 2 * size]]
    path = save([*rows, ["Grand Total", None, 2 * size * groups]])
    for code in ("totals-row", "subtotal-rows"):
        [fix] = fixes(code, path, "--sum", "Area")
        assert output("query", path, "--sum", "Area", *fix) == f"sum(Area)\n{2 * size * groups}\n"


@either
@pytest.mark.parametrize("second", [STANDS, ROADS, [["Species", 2020, 2025], ["SB", 1, 2]], [["Road", "Km"], ["M", 4]]])
@pytest.mark.parametrize("more", [0, 30_000])
def test_a_second_table_in_csv_too_and_after_many_rows(save, second, more):
    path = save([*STANDS, *[["C", "BF", 1]] * more, [], *second])
    upper, lower = fixes("several-tables", path, "--count")
    assert output("query", path, *upper, "--sum", "Area") == f"sum(Area)\n{60 + more}\n"
    assert output("query", path, *lower).splitlines() == [",".join(map(str, row)) for row in second]


def test_a_wider_table_below_in_csv():
    path = as_csv([["Stand", "Area"], ["A", 1], ["B", 2], [], *ROADS])
    assert fixes("long-row", path, "--count", status=1) == [["--skip-last", "3"], ["--skip", "4"]]


@either
@pytest.mark.parametrize(
    "rows",
    [
        [*STANDS[:3], [], STANDS[3], [], ["B2", "BF", "unknown"], ["B3", "PJ", 4]],
        [*STANDS, [], ["C1", "BF", None], ["C2", "SB", 7]],
        [["Id", "Species", None, "Area", "Age"], [1, "SB", None, 2.5, 80], [2, "PJ", None, 1.5, 60]],
        [["Name", "Crew"], ["Ash", "North"], [], ["Oak", "South"], ["Elm", "East"]],
        [["5.0", "7.0", "9.0", "Species"], [1, 2, 3, "SB"]],
        [[5, 7, 9, 11, 13, 17, "Species"], [6, 5, 4, 3, 2, 1, "SB"]],
        [["Forest", "Species", "Height"], ["North", "SB", 4], [], ["South", "BW", "<1"], ["South", "SB", 3]],
        [["Id", "Sp", None, "V1", "V2"], [1, "SB", None, 1, 2], [2, "PJ", None, 3, 4], [3, "BW", None, None, None]],
        [["Plot:", "Tree:", "Kind"], ["a", "b", "c"], ["d", "e", "f"]],
    ],
)
def test_gaps_and_odd_headings_in_one_table_raise_no_alarm(save, rows):
    assert output("query", save(rows), "--count") == f"count\n{len([row for row in rows if row]) - 1}\n"


@pytest.mark.parametrize("gap", [[], [None]])
@pytest.mark.parametrize("trees", [3, 8])
def test_a_total_beside_a_tree_in_csv_drops_no_tree(gap, trees):
    side = [["Species", "Stems"], ["SB", 5], ["PJ", 3], ["Total", 8]] + [[None, None]] * 9
    side = side if gap or trees > 3 else [side[0], [None, None], side[2], side[3]]
    rows = [["Tree", "DBH"]] + [[i, 10 + i] for i in range(trees)]
    assert codes(as_csv([row + gap + beside for row, beside in zip(rows, side)]), "--sum", "DBH") == []


@either
@pytest.mark.parametrize("form", [[["Client:", "Acme", "Crew:", "North"]], [["Kunde:", "Acme"], ["Fläche:", 5]]])
def test_the_lines_of_a_form_are_a_title(save, form):
    path = save([*form, ["Tree", "Species", "DBH", "Height"], [1, "SB", 20.5, 18], [2, "PJ", 31, 22]])
    assert codes(path) == ["title-skipped"] and column(path, "DBH") == [20.5, 31]


def test_one_number_typed_with_a_comma_is_kept():
    path = as_sheet([["DBH", "Height"], [18.25, 1.5], ["20,5", 2.125], [30, 3]])
    [fix] = fixes("type-mismatch", path, "--sum", "DBH", status=1)
    assert records(path, "--sum", "DBH", "--sum", "Height", *fix) == [{"sum(DBH)": 68.75, "sum(Height)": 6.625}]


@pytest.mark.parametrize("values, is_warned", [([0, 0, 0], True), ([2, 0, 0], True), ([0, 40, 40], False)])
def test_formulas_saved_as_0_were_never_calculated(values, is_warned):
    with xlsxwriter.Workbook("t.xlsx") as made:
        sheet = made.add_worksheet()
        fill(sheet, [["Area", "Volume"], [0], [20], [20]])
        for row, value in enumerate(values, 2):
            sheet.write_formula(f"B{row}", f"=A{row}*2", None, value)
    assert codes("t.xlsx", "--sum", "Volume") == ["uncalculated-formula"] * is_warned
    assert codes("t.xlsx", "--range", "A:A") == []


def test_a_formula_without_a_value_in_an_ods_file():
    rows = '<table-row><table-cell><p>v</p></table-cell></table-row><table-row><table-cell formula="=1"/></table-row>'
    assert codes(ods("t.ods", S=rows)) == ["uncalculated-formula"]


def test_totals_without_a_label_are_named_by_their_row():
    with xlsxwriter.Workbook("t.xlsx") as made:
        sheet = made.add_worksheet()
        fill(sheet, [["Forest", "Area"], ["N", 1], ["N", 2], ["N"], ["S", 4], ["S", 5]])
        sheet.write_formula("B4", "=SUM(B2:B3)", None, 3)
    assert "row 4 of t.xlsx is read as data, but its formula sums up" in run("query", "t.xlsx", "--sum", "Area")[1]


def test_a_late_merge_and_ranges_that_overlap_or_are_empty():
    cells = "".join(f'<row><c t="str"><v>F{i}</v></c><c><v>1</v></c></row>' for i in range(50_000))
    merges = "".join(f'<mergeCell ref="{each}"/>' for each in ["A49990:A60000", "A49995:B49996", "D2:D9", "x", "A0:A3"])
    path = raw_workbook("t.xlsx", "", sheet=f"<w><sheetData>{cells}</sheetData><mergeCells>{merges}</mergeCells></w>")
    assert records(path, "--no-header", "--where", "c1 = 'F49989'", "--sum", "c2") == [{"sum(c2)": 11}]


@pytest.mark.parametrize(
    "cells, text",
    [("B2:C3", "b,c\n2,3\n"), ("$c$3:$b$2", "b,c\n2,3\n"), ("B2:B", "b\n2\n5\n"), ("3:4", "1,2,3\n4,5,6\n")],
)
def test_the_spellings_of_a_range(cells, text):
    assert output("query", as_sheet([["Title"], ["a", "b", "c"], [1, 2, 3], [4, 5, 6]]), "--range", cells) == text


def test_a_range_that_cannot_be_used():
    path = as_sheet(STANDS)
    for cells in ("A3", "S!A1:B2", "A0:B2", "A1:B2:C3", "A1:ZZZZZ2"):
        assert "is not a range of cells" in failure("query", path, "--range", cells, status=2)
    assert "the range H1:K9 of t.xlsx is empty" in failure("query", path, "--range", "H1:K9")
    assert "--range is for a workbook" in failure("query", write("t.csv", "a\n1\n"), "--range", "A:A", status=2)


def made(rows, formulas=(), table=None, **merged):
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        fill(sheet, rows)
        merge(sheet, **merged)
        for cell, formula, value in formulas:
            sheet.write_formula(cell, formula, None, value)
        if table:
            sheet.add_table(table, {"data": [["SB", "Spruce"], ["PJ", "Pine"]]})
    return "t.xlsx"


WORDS = [["A", "SB", "Crown"], ["B", "PJ", "Crown"], ["C", "SB", "Private"], ["D", "BW", "Crown"]]


@pytest.mark.parametrize(
    "rows, more",
    [
        ([["Stand", "Species", "Owner"], *WORDS], dict(E1_G3="Checked in June")),
        ([[None, "Stand", "Species", "Owner"]] + [[None, *row] for row in WORDS], dict(A1_A5="Stands")),
        ([[None] * 4 + ["Remarks"]] + [["SB", "Spruce", 120, 130]] * 4, dict(A1_B1="Species", C1_D1="Volume")),
        ([[]] + [row + ["x"] for row in WORDS], dict(A1_B1="Stand", C1_D1="Owner")),
        ([["Stand", "Species", "Owner"], *WORDS], dict(table="E3:F5")),
    ],
)
def test_merged_cells_or_a_table_near_the_header_take_no_row_of_data(rows, more):
    assert count(made(rows, **more)) == 4


@pytest.mark.parametrize(
    "rows, header",
    [
        ([["Stand", "Area"], [None, "ha", 2020, 2025]], "Stand,Area ha,V 2020,V 2025"),
        ([[], ["Stand", "Area", 20, 40]], "Stand,Area,V 20,V 40"),
        ([[None, "Area"], [None, "sum", "min", "max"], ["Stand"]], "Stand,Area sum,V min,V max"),
    ],
)
def test_more_headers_of_several_rows(rows, header):
    path = made([*rows, ["A", 1, 2, 3], ["B", 4, 5, 6]], C1_D1="V")
    assert run("query", path, "--strict")[0] == header + "\nA,1,2,3\nB,4,5,6\n"


def test_a_merged_number_that_was_typed_as_text_counts_once_but_a_code_is_repeated():
    path = made([["Stand", "Species", "Area"], [None, "SB"], [None, "PJ"]], A2_A3="007", C2_C3="12.5")
    assert "merged-number" in codes(path, "--sum", "Area")
    assert records(path, "--by", "Stand", "--sum", "Area") == [{"Stand": "007", "sum(Area)": 12.5}]


@either
@pytest.mark.parametrize("blocks", [2, 40])
def test_subtotals_of_two_levels(save, blocks):
    rows = [["Forest", "Block", "Area"]]
    for forest in ("North", "South"):
        for block in range(blocks):
            rows += [[forest, f"B{block}", 1]] * 2 + [[None, f"B{block} Total", 2]]
        rows.append([f"{forest} Total", None, 2 * blocks])
    path = save([*rows, ["Grand Total", None, 4 * blocks]])
    [fix] = fixes("subtotal-rows", path, "--sum", "Area")
    assert output("query", path, "--sum", "Area", *fix) == f"sum(Area)\n{4 * blocks}\n"


def test_subtotals_above_their_groups():
    rows = [["Metsä", "Ala"], ["Kaikki"], ["A yht."], ["A", 1], ["A", 2], ["B yht."], ["B", 3], ["B", 4]]
    formulas = [("B2", "=SUBTOTAL(9,B4:B8)", 10), ("B3", "=SUBTOTAL(9,B4:B5)", 3), ("B6", "=SUBTOTAL(9,B7:B8)", 7)]
    [fix] = fixes("subtotal-rows", made(rows, formulas), "--sum", "Ala")
    assert output("query", "t.xlsx", "--sum", "Ala", *fix) == "sum(Ala)\n10\n"


def test_a_formula_beside_a_record_does_not_make_it_a_total():
    rows = [["Tree", "DBH", "Kind", "Stems"], [1, 20, "SB", 2], [2, 30, "PJ", 1], [3, 25, "Total"]]
    assert codes(made(rows, [("D4", "=SUM(D2:D3)", 3)]), "--count") == []


@either
def test_rising_numbers_in_a_first_row_are_still_doubted(save):
    assert codes(save([[1, 2, 15, 22, 140], [1, 3, 18, 20, 90]]), "--count") == ["doubtful-header"]
