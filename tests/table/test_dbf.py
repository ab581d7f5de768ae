import os

import pytest
from program import column, count, dbf, failure, not_on_windows, features, output, records, run, write

FIELDS = [("NAME", "C", 8, 0), ("N", "N", 11, 0), ("X", "N", 24, 15), ("OK", "L", 1, 0), ("DAY", "D", 8, 0)]


def test_cells_go_into_text_by_value():
    dbf(
        "t.dbf",
        FIELDS,
        [
            [" a\0\0", "007", "6.000000000000000", "T", "20261220"],
            ["gone", "1", "1", "F", ""],
            ["", "****", ".", "?", "00000000"],
            ["007", "8.0", "1.5e+002", "n", "       0"],
            ["x", "\0\0", "12,5\0", " ", ""],
        ],
        deleted=[1],
    )
    assert (
        output("query", "t.dbf")
        == 'NAME,N,X,OK,DAY\na,007,6.0,true,2026-12-20\n"",,,,\n007,8.0,150.0,false,\nx,,12.5,,\n'
    )
    assert column("t.dbf", "r", "--add", "r=N / 2 + row()") == [3, None, 6, None]
    assert "at record 4 of t.dbf" in failure("query", "t.dbf", "--where", "1 / (N - 8) > 0")


@pytest.mark.parametrize(
    "cell, value", [("2147483648", 2147483648.0), ("9007199254740993", "9007199254740993"), ("1.5", 1.5)]
)
def test_a_whole_column_is_an_integer_only_if_all_values_fit(cell, value):
    dbf("t.dbf", [("V", "N", 19, 0)], [["1"]] * 5000 + [[cell]])
    found = column("t.dbf", "V", "--add", "V=if(true, V, V)")
    assert found[-1] == value and type(found[0]) is type(value)


@pytest.mark.parametrize("field, cell", [(1, "abc"), (2, "0.00**"), (3, "x"), (4, "20230231")])
def test_a_bad_value_is_named_with_its_record(field, cell):
    dbf("t.dbf", FIELDS, [[""] * 5, [cell if i == field else "" for i in range(5)]])
    name = FIELDS[field][0]
    assert f"{name} at record 2 of t.dbf holds '{cell}'" in failure("describe", "t.dbf")
    assert column("t.dbf", name, "--type", f"{name}=string") == ["", cell]


@pytest.mark.parametrize(
    "cpg, driver, encoding, text",
    [
        ("\ufeff utf8 \r\n", 0x57, "utf-8", "é松"),
        ("65001", 0, "utf-8", "é"),
        ("ANSI 1250", 0, "cp1250", "ě"),
        ("OEM 866", 0, "cp866", "ж"),
        ("885915", 0, "iso-8859-15", "€"),
        ("Big5", 0, "big5", "松"),
        ("SJIS", 0, "cp932", "表"),
        (None, 0x57, "cp1252", "’"),
        (None, 0x1C, "cp863", "é"),
        (None, 0x4D, "gbk", "松"),
        (None, 0, "utf-8", "é"),
        (None, 0, "cp1252", "café"),
        (None, 0, "cp1252", "1234567é"),
        ("", 0xC9, "cp1251", "ж"),
    ],
)
def test_encodings(cpg, driver, encoding, text):
    if cpg is not None:
        write("T.CPG", cpg)
    assert column(dbf("T.DBF", FIELDS[:1], [[text.encode(encoding)]], driver), "NAME") == [text]


def test_half_a_character_at_the_end_of_a_field_is_dropped():
    write("t.cpg", "UTF-8")
    assert column(dbf("t.dbf", FIELDS[:1], [[b"1234567\xc3"]]), "NAME") == ["1234567"]
    assert "record 1 of t.dbf is not valid UTF-8" in failure("query", dbf("t.dbf", FIELDS[:1], [[b"caf\xe9"]]))


def test_a_text_field_wider_than_255_bytes():
    dbf("t.dbf", [("LONG", "C", 300, 0), ("N", "N", 2, 0)], [["x" * 299, "7"]])
    assert records("t.dbf") == [{"LONG": "x" * 299, "N": 7}]


def test_records_that_the_header_does_not_count_get_a_warning():
    out, err = run("query", dbf("t.dbf", FIELDS[:1], [["a"], ["b"]], promised=0), "--count")
    assert out == "count\n0\n" and "2 more follow" in err


@pytest.mark.parametrize(
    "at, patch, message",
    [
        (10, b"\0\0", "record length is 0"),
        (8, b"\x10\0", "below 32"),
        (10, b"\3\0", "a record has 3"),
        (0, b"x", "version byte"),
    ],
)
def test_a_damaged_header(at, patch, message):
    data = open(dbf("t.dbf", FIELDS[:1], [["a"]]), "rb").read()
    assert message in failure("query", write("t.dbf", data[:at] + data[at:].replace(data[at:][: len(patch)], patch, 1)))


def test_a_table_on_standard_input():
    assert output("query", "-", stdin=open(dbf("t.dbf", FIELDS[:1], [["a"]]), "rb").read()) == "NAME\na\n"


def test_gdal_and_pql_read_back_what_pql_writes():
    write("t.csv", "name,n,wide,x,tiny,code\nÉrable 松,-5,3000000000,24.900,1e-20,007\n,,,-1234567.5,1e300,\n")
    assert output("query", "t.csv", "--add", "third=n/3.0", "-o", "out.dbf") == ""
    expected = records("t.csv", "--add", "third=n/3.0")
    assert records("out.dbf") == expected
    assert [feature["properties"] for feature in features("out.dbf")] == [
        {name: value if value != "" else None for name, value in row.items()} for row in expected
    ]


def test_fields_keep_their_kind_and_size():
    dbf("t.dbf", FIELDS, [["a", "7", "6.500000000000000", "T", "20261220"], ["", "*" * 11, "*" * 24, "?", "00000000"]])
    output("query", "t.dbf", "-o", "out.dbf")
    assert open("out.dbf", "rb").read()[4:] == open("t.dbf", "rb").read()[4:]


@pytest.mark.parametrize(
    "addition, message", [("x=1/0.0", "x at line 2 of t.csv is Infinity"), ("x=format('%300s', 'a')", "254")]
)
def test_what_dbase_cannot_hold_is_refused(addition, message):
    assert message in failure("query", write("t.csv", "a\n1\n"), "--add", addition, "-o", "out.dbf")
    assert os.listdir() == ["t.csv"]


def test_the_limits_of_the_format():
    write("t.csv", ",".join(f"c{i}" for i in range(2047)) + "\n" + ",".join(["x" * 200] * 2047) + "\n")
    assert "2046" in failure("query", "t.csv", "-o", "out.dbf")
    assert "65535" in failure("query", "t.csv", "--select", ",".join(f"c{i}" for i in range(400)), "-o", "out.dbf")
    assert count("t.csv") == 1


@pytest.mark.parametrize("width", [8, 32, 40])
def test_a_text_ends_at_its_first_nul(width):
    dbf("t.dbf", [("S", "C", width, 0)], [[b"ab\0old"], [b"\0old"], ["é \0x"]])
    assert column("t.dbf", "S") == ["ab", "", "é"]


def test_infinity_and_nan_as_older_programs_wrote_them():
    dbf("t.dbf", [("V", "N", 19, 11)], [["1.#INF"], ["-1.#INF0000000"], ["1.#QNAN"], ["-1.#IND"]])
    assert output("query", "t.dbf").split() == ["V", "Infinity", "-Infinity", "NaN", "NaN"]


def test_a_field_of_arcgis_with_exponents_is_copied_as_it_was():
    cells = ["1.23456789012e+004", "5.00000000000e-018"]
    dbf("t.dbf", [("V", "F", 19, 11)], [[cell] for cell in cells])
    output("query", "t.dbf", "-o", "out.dbf")
    assert open("out.dbf", "rb").read()[32:] == open("t.dbf", "rb").read()[32:]


@pytest.mark.parametrize(
    "cpg, encoding, text", [("28592", "iso-8859-2", "Łódź"), ("28605", "iso-8859-15", "œ€"), ("20127", "ascii", "a")]
)
def test_windows_numbers_for_code_pages(cpg, encoding, text):
    write("t.cpg", cpg)
    assert output("query", dbf("t.dbf", [("S", "C", 8, 0)], [[text.encode(encoding)]])) == f"S\n{text}\n"


@not_on_windows("Windows has that code page")
def test_a_code_page_that_cannot_be_decoded_is_named():
    assert "MAC-GREEK" in failure("query", dbf("t.dbf", [("S", "C", 1, 0)], [[b"\xe1"]], driver=0x98))
