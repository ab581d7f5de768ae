"""Queries that are legal, and would be wrong without a word: gaps in sums, dates, numbers as names, and keys."""
import csv
import unicodedata

import pytest
from fixes import edited
from maps import attribute_layers
from program import column, diagnostics, output, public, records, run, write
from workbooks import workbook


def table(*rows):
    with open("t.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    return "t.csv"


def codes(*arguments):
    return [problem["code"] for problem in diagnostics("query", *arguments)]


def mended(code, *arguments, status=0):
    """The values of the result once the first problem, which has this code, has had its fix. No warning is left."""
    problem = diagnostics("query", *arguments, status=status)[0]
    assert problem["code"] == code
    [fix] = problem["fixes"]
    source = problem["source"] if fix["edits"] else "\0"
    arguments = [str(each).replace(source, edited(source, fix["edits"])) for each in arguments]
    return output("query", *arguments, *fix["arguments"]).splitlines()[1:]


VOLUMES = [["HA", "V1", "V2", "V3", "NONE"], [2, 100, 20, 5, ""], [3, 80, "", "", ""], [4, "", "", "", ""]]


@pytest.mark.parametrize(
    "source, total",
    [
        ("HA*(V1+V2)", 480),
        ("V1 + V2 + V3", 205),
        ("(V1 + V2) + (V3)", 205),
        ("HA*V1 + HA*V2 - 1", 478),
        ("V1 + NONE", 180),
        ("V2 + coalesce(V1, 0)", 200),
        ("V1 + NONE*2", 180),
        ("coalesce(V1 + V2, 0)", 200),
        (" + ".join(["V1", "V2"] * 20), 4000),
    ],
)
def test_a_sum_with_a_missing_term(source, total):
    assert mended("missing-term", table(*VOLUMES), "--sum", source, "--as", "V") == [str(total)]


@pytest.mark.parametrize("threads", [1, 3])
def test_the_rows_of_such_a_sum_are_counted_however_late(threads):
    path = table(["P1", "P2", "N"], *[[60, 40, 1]] * 200_000, [90, "", 1], ["", "", 1], [100, "", 1])
    arguments = [path, "--where", "P1+P2 ne 100", "--count", "--threads", threads]
    [problem] = diagnostics("query", *arguments)
    assert (problem["details"], problem["line"]) == ({"rows": 2}, 200_002)
    assert mended("missing-term", *arguments) == ["1"]


@pytest.mark.parametrize(
    "words",
    [
        ["--sum", "HA*V2"],
        ["--sum", "V2 + 10"],
        ["--sum", "V1 + coalesce(V2, 0)"],
        ["--sum", "V1 - V2"],
        ["--sum", "V2 + V3"],
        ["--sum", "coalesce(V1 + V2, V1)"],
        ["--sum", "if(isnull(V2), V1, V1 + V2)"],
        ["--where", "isnull(V1 + V2)"],
        ["--where", "V2 > 0", "--sum", "V1 + V2"],
    ],
)
def test_a_gap_that_is_meant_or_loses_no_term(words):
    assert codes(table(*VOLUMES), *words) == []


def test_the_volumes_and_the_dates_of_a_real_inventory():
    [path] = public("dbf/bc-vri").glob("*.dbf")
    [total] = mended("missing-term", path, "--sum", "POLYGON_AR * (LIVE_VOL_P + LIVE_VOL_3 + LIVE_VOL_6)")
    parts = records(path, *[f"--sum=POLYGON_AR * LIVE_VOL_{each}" for each in "P36"])[0]
    assert float(total) == pytest.approx(sum(parts.values()))
    dates = [date.replace("/", "-") for date in column(path, "INPUT_DATE") if date]
    late = mended("dates-as-text", path, "--where", "INPUT_DATE ge '2019-12-31'", "--count")
    assert late == [str(sum(date >= "2019-12-31" for date in dates))]


@pytest.mark.parametrize("time", [" 00:00:00+00", " 00:00:00.000 -0700", " 00:00Z", " 00:00:00 UTC"])
def test_loose_dates_with_a_zone(time):
    path = table(["D", "N"], [f"2019/01/07{time}", 1], [f"2020/01/07{time}", 2])
    assert mended("dates-as-text", path, "--where", "D ge '2019-12-31'") == ["2020-01-07,2"]
    assert mended("date-spelling", path, "--where", "D = '2019-01-07'") == ["2019-01-07,1"]
    assert codes(path, "--where", "D = '2019/01/07'") == ["date-spelling"]


def test_the_type_date_keeps_the_zone_of_a_time():
    path = table(["D"], ["2019/01/07 08:30:00.250-07"], ["30.01.2019 23:00 +05:30"], ["2019-01-07T00:00:00Z"])
    dates = ["2019-01-07T08:30:00.25-07:00", "2019-01-30T23:00:00+05:30", "2019-01-07T00:00:00Z"]
    assert column(path, "D", "--type", "D=date") == dates


CUTS = ["2020-06-01T08:00:00", "2020-06-01T13:00:00", "2021-05-03T00:00:00", "2021-12-31T00:00:00", None]


def cuts_in_geopackage():
    values = ", ".join(f"({i}, {repr(cut) if cut else 'NULL'})" for i, cut in enumerate(CUTS))
    return attribute_layers("t.gpkg", f"CREATE TABLE t (N INT, CUT DATETIME); INSERT INTO t VALUES {values}", "t")


@pytest.mark.parametrize("make", [lambda: table(["N", "CUT"], *enumerate(CUTS)), cuts_in_geopackage])
@pytest.mark.parametrize(
    "condition, code, rows",
    [
        ("CUT = '2021-05-03'", "date-and-time", "2"),
        ("CUT in '2021-05-03,2020-06-01'", "date-and-time", "012"),
        ("CUT <= '2021-12-31'", "date-and-time", "0123"),
        ("'2020-06-01' < CUT", "date-and-time", "23"),
        ("N > 0 and CUT > '2020'", "date-and-time", "23"),
        ("CUT >= '2020-06-01 13:00'", "date-spelling", "123"),
        ("CUT > '2020-06-01 13:00'", "date-spelling", "23"),
        ("CUT lt '2021-01-01'", "empty-date", "01"),
        ("left(CUT, 10) <= '2020-06-01'", "empty-date", "01"),
        ("inrange(CUT, '2021-01-01', '2021-12-31')", "date-and-time", "23"),
        ("N = 3 or CUT lt '2021'", "empty-date", "013"),
    ],
)
def test_dates_with_times_and_gaps(make, condition, code, rows):
    assert mended(code, make(), "--where", condition, "--select", "N") == list(rows)


def test_a_word_for_no_date_and_a_date_without_its_midnight():
    path = table(["N", "CUT"], [1, "2021-05-03"], [2, "NA"], [3, "2021-05-03T08:00:00"])
    assert mended("empty-date", path, "--where", "CUT >= '2021-01-01'", "--select", "N") == ["1", "3"]
    condition = "N != 2 and CUT >= '2021-05-03T00:00:00'"
    assert mended("date-and-time", path, "--where", condition, "--select", "N") == ["1", "3"]


@pytest.mark.parametrize(
    "words",
    [
        ["--where", "CUT >= '2021-05-03'"],
        ["--where", "CUT = '2019-01-01'"],
        ["--where", "CUT < '2021-01-01' and CUT != ''"],
        ["--where", "CUT < '2021-01-01' or isnull(CUT)"],
        ["--where", "CUT < '2021-01-01'", "--where", "CUT >= '2020-01-01'"],
        ["--add", "X=CUT < '2021-01-01' and CUT >= '2020-01-01'"],
    ],
)
def test_a_comparison_of_dates_that_is_right(words):
    assert codes(table(["N", "CUT"], *enumerate(CUTS)), *words) == []


YEARS = [["SP", "YEAR", "5", "10", "2020", "2025"], ["SB", 2020, 0, 7, 1, 5], ["PJ", 2025, 0, 7, 3, 4]]


@pytest.mark.parametrize(
    "words, rows",
    [
        (["--sum", "2020"], ["4"]),
        (["--mean", "10"], ["7.0"]),
        (["--sum", "2025 - 2020"], ["5"]),
        (["--where", "2020 > 1", "--select", "SP"], ["PJ"]),
        (["--by", "SP", "--across", "YEAR", "--count", "--having", "2020 > 0"], ["SB,1,0"]),
    ],
)
def test_a_number_that_names_a_column(words, rows):
    assert mended("number-as-name", table(*YEARS), *words) == rows


def test_a_number_that_is_meant_and_one_in_a_lookup():
    path = table(*YEARS)
    assert codes(path, "--where", "YEAR = 2020", "--count", "--sum", "(2020)", "--sum", "YEAR * 10") == []
    assert codes(path, "--table", "y=t.csv", "--sum", "tablemap('y', 'SP', SP, '2025')") == ["number-as-name"]


def test_a_join_of_codes_that_are_one_number():
    path = table(["STAND"], *[["3.5"]] * 100_000, ["12.10"])
    write("z.csv", "UNIT,HA\n3.5,0\n12.1,7\n")
    [problem] = diagnostics("query", path, "--join", "z.csv", "--on", "STAND=UNIT", "--sum", "HA")
    assert (problem["code"], problem["line"]) == ("merged-spellings", 100_002)
    assert problem["fixes"][0]["arguments"] == ["--type", "STAND=string", "--type", "UNIT=string"]
    write("z.csv", "STAND,HA\n12.0,1\n3.5,1\n")
    assert codes(table(["STAND"], [12], [3.5]), "--join", "z.csv", "--on", "STAND") == []


@pytest.mark.parametrize("lookup", ["tablemap('p', 'AGE', 40, '{}')", "tablerange('p', 'AGE', 50, '{}')"])
def test_a_lookup_on_a_key_that_repeats(lookup):
    write("p.csv", "AGE,VOL,KIND\n20,5,a\n40,50,b\n40,80,b\n")
    assert "key 40 on its rows 2 and 3" in run("eval", lookup.format("VOL"), "--table", "p=p.csv")[1]
    assert output("eval", lookup.format("KIND"), "--table", "p=p.csv") == "b\n"


@pytest.mark.parametrize(
    "common, rare",
    [("SB", ["sb", "SB."]), ("Épinette", [unicodedata.normalize("NFD", "Épinette")]), ("Сосна", ["сосна"])],
)
@pytest.mark.parametrize("rows", [3, 100_000])
def test_a_rare_key_that_is_nearly_a_common_one(common, rare, rows):
    path = table(["SP"], *[[common]] * rows, ["PJ"], *[[each] for each in rare])
    assert sorted(mended("similar-keys", path, "--by", "SP", "--count")) == ["PJ,1", f"{common},{rows + len(rare)}"]


def test_keys_that_differ_and_are_meant_to():
    path = table(["SP"], *[["Sb"], ["SB"], ["1.2a"], ["12a"], ["A-1"], ["A1"]] * 5)
    assert codes(path, "--by", "SP", "--count") == []


@pytest.mark.parametrize("words", [["--by", "ID", "--count"], ["--distinct", "ID"], ["--join", "z.csv", "--on", "ID"]])
@pytest.mark.parametrize("rounded", ["2.47065E+14", "1.2E+11"])
def test_ids_that_a_spreadsheet_has_rounded(words, rounded):
    write("z.csv", "ID,Z\n247065000000001,a\n")
    path = table(["ID"], *[[1001]] * 30_000, [rounded])
    assert "spoiled-cells" in codes(path, *words) and codes(path, "--sum", "ID") == []


@pytest.mark.parametrize("date", ["20-Jan", "janv-20", "2026-01-20", "20. Jan", "1/20/2024", "20-janv."])
def test_a_class_that_a_spreadsheet_has_turned_into_a_date(date):
    rows = [["CLASS"], [date], ["21-40"], ["41-60"]]
    for path in (table(*rows), workbook("t.xlsx", S=rows)):
        assert codes(path, "--by", "CLASS", "--count") == ["spoiled-cells"]
    assert codes(table(["DAY"], [date], [date]), "--by", "DAY", "--count") == []


def test_the_greatest_class_is_taken_as_text():
    path = table(["AGE", "CLASS"], [85, "80-99"], [110, "100-119"])
    assert codes(path, "--max", "ageclass(AGE, 20)") == codes(path, "--min", "CLASS") == ["numbers-as-text"]
    assert codes(path, "--where", "AGE < 100", "--max", "ageclass(AGE, 20)") == []
    assert codes(path, "--where", "ageclass(AGE, 20) >= '80-99'") == ["numbers-as-text"]


@pytest.mark.parametrize(
    "classes",
    [
        ["0-0.25", "0.25-0.5", "0.5-0.75", "0.75-1.0", "1.0-1.25", "1.25-1.5", "1.5+", "10-20"],
        ["0 à 0,25", "0,25 à 0,5", "0,5 à 0,75"],
        ["0–0.05", "0.05–0.1", "0.1–0.15", "0.15–0.2"],
        ["(0.0, 0.25]", "(0.25, 0.5]", "(0.5, 1.0]"],
        ["12.1a", "12.2a", "12.10a"],
        ["3.9-2", "3.9-5", "3.10-2", "3.10-5"],
        ["0.25%-0.5%", "0.5%-0.75%"],
    ],
)
def test_classes_with_decimals_are_in_order_by_value(classes):
    path = table(["C", "N"], *[[each, 1] for each in reversed(classes)])
    assert column(path, "C", "--by", "C", "--count") == column(path, "C", "--sort", "C") == classes


@pytest.mark.parametrize("more", [[], ["--sort", "ID", "--limit", "1"], ["--count"]])
def test_a_row_that_is_left_out_needs_no_partner(more):
    write("z.csv", "ID,ZONE\n1,North\n")
    arguments = [table(["ID"], [1], [2], [3]), "--join", "z.csv", "--on", "ID", *more]
    assert len(records(*arguments, "--where", "ID = 1", "--strict")) == 1
    assert diagnostics("query", *arguments, "--where", "ID != 2")[0]["details"]["key"] == "3"
