import pytest
from program import SANITIZED, column, count, failure, not_on_windows, output, records, run, write

CLEAN = 'essence,ha,n\nÉrable,1.5,1\n"Pin, gris",1234.25,2\n'
FRENCH = "essence;ha;n\nÉrable;1,5;1\nPin, gris;1234,25;2\n"


@pytest.mark.parametrize(
    "content",
    [
        "\ufeff" + CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.rstrip(),
        CLEAN + "\n\n\x1a",
        "\n\n" + CLEAN.replace("\n", "\n\n"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        FRENCH,
        FRENCH.replace(";", "\t"),
        FRENCH.replace(";", "|"),
        FRENCH.replace("1,5", "1.5").replace("4,2", "4.2"),
        "sep=;\n" + FRENCH,
        '"essence","ha","n"\n"Érable","1.5","1"\n"Pin, gris" ,"1234.25","2"\n',
        CLEAN.replace(",1\n", ",1,,\n"),
    ],
)
def test_other_dialects_give_the_clean_file(content):
    assert output("query", write("t.csv", content)) == CLEAN
    assert output("query", "-", "--sum", "ha", stdin=open("t.csv", "rb").read()) == "sum(ha)\n1235.75\n"


@pytest.mark.parametrize(
    "content, note",
    [
        (FRENCH.encode("cp1252"), "line 2 of t.csv is not UTF-8, so the file is read as Windows-1252"),
        ("Inventory\n" + CLEAN, "line 2 of t.csv is taken as the header"),
        ("Inventaire, 2026\nExporté\n\n" + FRENCH, "line 4 of t.csv is taken as the header"),
        ("Inventory,,\n,,\n" + CLEAN, "line 3 of t.csv is taken as the header"),
        (CLEAN + ",,\n,,\n", "line 4 of t.csv holds only separators, and is skipped, like 1 row after it"),
    ],
)
def test_what_is_guessed_or_skipped_gets_a_note(content, note):
    out, err = run("query", write("t.csv", content))
    assert out == CLEAN and note in err


def test_the_encoding_comes_from_the_whole_file():
    write("t.csv", b"a,b\n" + b"1,plain\n" * 700000 + b"2,\xe9\n")
    out, err = run("query", "t.csv")
    assert out.endswith("2,é\n") and len(out) == 4 + 8 * 700000 + 4 and "line 700002" in err
    assert "line 700002 of t.csv is not valid UTF-8" in failure("query", "t.csv", "--encoding", "utf-8", "--count")


def test_options_override_what_is_detected():
    write("t.txt", "skip me\n007:Y:-9999:1.234,5:\x82\n".encode("latin-1"))
    assert records(
        "t.txt",
        "--skip",
        1,
        "--no-header",
        "--delimiter",
        ":",
        "--type",
        "c1=integer",
        "--type",
        "c2=boolean",
        "--null",
        "-9999",
        "--type",
        "c3=number",
        "--decimal",
        ",",
        "--encoding",
        "cp850",
    ) == [{"c1": 7, "c2": True, "c3": None, "c4": 1234.5, "c5": "é"}]
    assert column(write("j.csv", "名\n表\n".encode("cp932")), "名", "--encoding", "sjis") == ["表"]
    assert "line 3 of u.csv holds 'x'" in failure("query", write("u.csv", "a\n1\nx\n"), "--type", "a=number")
    assert "did you mean c1" in failure("query", "u.csv", "--no-header", "--type", "c11=number")


@pytest.mark.parametrize(
    "cells, values",
    [
        ("1|-2| 3 |+4", [1, -2, 3, 4]),
        ("1|2147483648", [1.0, 2147483648.0]),
        ("1|NA|n/a|#N/A|Null|<NULL>|2", [1, None, None, None, None, None, 2]),
        ("1|1e3|.5", [1.0, 1000.0, 0.5]),
        ("TRUE|false|NA", [True, False, None]),
        ("Y|N", ["Y", "N"]),
        ("true|1", ["true", "1"]),
        ("1|007", ["1", "007"]),
        ("1|9007199254740993", ["1", "9007199254740993"]),
        ("1|12E456", ["1", "12E456"]),
        ("x|NA| 1", ["x", "NA", " 1"]),
        ("2026-12-20", ["2026-12-20"]),
    ],
)
def test_a_type_comes_from_all_the_cells(cells, values):
    write("t.csv", "k,v\n" + "".join(f"k,{cell}\n" for cell in cells.split("|")))
    found = column("t.csv", "v", "--add", "v=if(true, v, v)")
    assert found == values and list(map(type, found)) == list(map(type, values))


def test_a_type_error_says_what_gave_the_type():
    write("t.csv", "AGE,THLB,ha\n" + '1,Y,"1,5"\n' * 1040 + "12y,N,2\n")
    assert "AGE is a string because line 1042 holds '12y'" in failure("query", "t.csv", "--where", "AGE > 5")
    assert "--type THLB=boolean" in failure("query", "t.csv", "--where", "THLB")
    assert "--decimal ," in failure("query", "t.csv", "--sum", "ha")


def test_a_number_that_can_be_read_two_ways():
    write("t.csv", "a;b\nx;1,234\n")
    assert "--decimal" in failure("query", "t.csv", "--sum", "b")
    assert "--decimal" in failure("query", "t.csv")
    assert count("t.csv", "--where", "a = 'x'") == 1
    assert output("query", "t.csv", "--decimal", ",") == "a,b\nx,1.234\n"
    assert output("query", "t.csv", "--decimal", ".") == "a,b\nx,1234\n"
    assert output("query", write("t.csv", "a;b\n0,5;1,234\n")) == "a,b\n0.5,1.234\n"
    assert "--decimal" in failure("query", write("t.csv", "a;b\n0,5;1.234\n"))
    assert output("query", write("t.csv", "a;b\nx;1.234\n")) == "a,b\nx,1.234\n"


def test_one_column():
    assert column(write("t.csv", "v\n1\n\n2\n\n\n"), "v") == [1, None, 2]
    assert column(write("t.csv", "v\n1,5\n2\n"), "v") == [1.5, 2]
    assert column(write("t.csv", "a;b\nx\ny\n"), "a;b") == ["x", "y"]


def test_a_short_row_is_padded_with_a_warning():
    out, err = run("query", write("t.csv", "a,b,c\n1,2\n3,4,5\n"))
    assert out == "a,b,c\n1,2,\n3,4,5\n" and err.startswith("warning: line 2 of t.csv")


@pytest.mark.parametrize(
    "content, message",
    [
        ('a,b\n"x\ny",1\n1,2,3\n', "line 4 of t.csv has 3 values, but the table has 2 columns"),
        ("a,b\n1,2,3\n4,5,6\n", "line 2 of t.csv has 3 values"),
        ('a,b\n1,"open\n2,"x"\n', "quote opened at line 2"),
        ('"a,b\n1,2\n', "quote opened at line 1"),
        ("a,b,c\n1,2,3\n4,5", "line 3 of t.csv stops after 2 of 3 values"),
        ("a,b\n1,2\n".encode("utf-16")[:-1], "truncated"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"PK\3\4....", "t.csv is damaged"),
    ],
)
def test_a_broken_file_is_an_error(content, message):
    assert message in failure("query", write("t.csv", content))


@pytest.mark.parametrize("name, command", [("a.XLS", "save it"), ("a.kml", "ogr2ogr"), ("a.mdb", "mdb-export")])
def test_other_formats_are_refused_by_name(name, command):
    assert command in failure("describe", write(name, "x"))


def test_the_limit_on_columns():
    def table(width):
        return write("t.csv", ",".join(f"c{i}" for i in range(width)) + "\n" + ",".join(["1"] * width) + "\n")

    assert "65536 columns" in failure("query", table(65537))
    assert count(table(2000 if SANITIZED else 65536), "--where", "c1999 = 1") == 1


@pytest.mark.skipif(SANITIZED, reason="too slow without optimisation")
def test_the_limit_on_a_row():
    assert column(write("t.csv", "a,b\n1," + "x" * (60 << 20) + "\n2,y\n"), "sum(length(b))", "--sum", "length(b)") == [
        (60 << 20) + 1
    ]
    assert "line 3 of t.csv passes the limit of 64 MiB" in failure(
        "query", write("t.csv", "a,b\n1,2\n1," + "x" * (65 << 20) + "\n")
    )
    assert "line 2 of t.csv passes the limit of 64 MiB" in failure(
        "query", write("t.csv", 'a,b\n1,"' + "2,3\n" * (17 << 20))
    )


@not_on_windows("Windows cannot check an encoding that has a state")
def test_an_encoding_with_a_state_across_many_pieces():
    text = "a\n" + "森林" * 100000 + "\n"
    assert output("query", write("t.csv", text.encode("iso-2022-jp")), "--encoding", "iso-2022-jp") == text


def test_lines_are_counted_past_line_ends_in_quotes():
    write("t.csv", "a,b\n" + ('1,"x\r\ny"\n' + "1,z\n" * 9999) * 12 + "0,z\n")
    assert "line 120014 of" in failure("query", "t.csv", "--add", "c=1/a", "-o", "t.dbf")
