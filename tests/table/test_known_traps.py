"""Small inputs of the kinds that users have seen other tools get wrong.

The same filter on three formats is in test_geometry.py; a host's locale and eight threads are in
api/embedding_test.cpp.
"""
import os

import pytest
from hints import followed, last_cell
from program import EXE, column, count, dbf, failure, features, output, records, run, write


def test_codes_keep_their_zeros():
    assert output("query", write("t.csv", "unit\n03\n19\n")) == "unit\n03\n19\n"
    assert column("t.csv", "unit") == ["03", "19"]


def test_leading_zeros_are_not_octal():
    assert column(write("t.csv", "plot\n008\n010\n"), "n", "--add", "n=int(plot)") == [8, 10]


def test_text_after_a_million_numbers():
    write("t.csv", "stand\n" + "17\n" * 1000000 + "17B\n")
    assert count("t.csv", "--where", "stand ne ''") == 1000001
    assert "line 1000002 holds '17B'" in failure("query", "t.csv", "--where", "stand gt 5")


def test_na_among_text_is_text():
    assert output("query", write("t.csv", "zone,thlb\nNA,0\nEU,1\n")) == "zone,thlb\nNA,0\nEU,1\n"
    assert records("t.csv", "--sum", "thlb", "--max", "zone") == [{"sum(thlb)": 1, "max(zone)": "NA"}]


def test_a_byte_order_mark_before_a_quoted_header():
    assert count(write("t.csv", '\ufeff"id","ha"\n1,2\n'), "--where", "id = 1") == 1


def test_a_french_spreadsheet():
    assert records(write("t.csv", "essence;ha\nÉrable;1,5\n".encode("cp1252"))) == [{"essence": "Érable", "ha": 1.5}]


def test_an_unclosed_quote():
    assert "line 2" in failure("query", write("t.csv", 'id,note\n1,"open\n2,ok\n'))


def test_apostrophes_and_single_columns_do_not_confuse_detection():
    assert records(write("t.csv", "name,n\nJack 'Big' Pine,1\n")) == [{"name": "Jack 'Big' Pine", "n": 1}]
    assert records(write("t.csv", "age\n80\n")) == [{"age": 80}]


def test_dbase_nulls_are_not_zero():
    dbf("t.dbf", [("V", "N", 4, 0)], [["10"], [""], ["****"]])
    assert column("t.dbf", "V") == [10, None, None] and column("t.dbf", "mean(V)", "--mean", "V") == [10]


def test_a_dbase_field_widens():
    output("query", dbf("t.dbf", [("V", "N", 5, 1)], [["1.5"]]), "--add", "V=1234567.5", "-o", "out.dbf")
    assert features("out.dbf")[0]["properties"] == {"V": 1234567.5}


def test_dbase_names_are_cut_between_characters_and_stay_distinct():
    _, err = run("query", write("t.csv", "SPECIES_CD_1,SPECIES_CD_2,superficié\n1,2,3\n"), "-o", "out.dbf")
    assert features("out.dbf")[0]["properties"] == {"SPECIES_CD": 1, "SPECIES__1": 2, "superfici": 3}
    assert all(name in err for name in ("SPECIES_CD_1", "SPECIES_CD_2", "superficié"))


def test_the_encoding_option_beats_a_wrong_cpg():
    write("t.cpg", "1252")
    assert column(dbf("t.dbf", [("S", "C", 9, 0)], [["Érable"]]), "S", "--encoding", "utf-8") == ["Érable"]


def test_a_truncated_dbase_file():
    assert "promises 3 records, but the file holds 1" in failure(
        "query", dbf("t.dbf", [("V", "N", 4, 0)], [["1"]], promised=3)
    )


def test_not_keeps_no_missing_row():
    assert column(write("t.csv", "age\n80\n\n0\n"), "age", "--where", "not (age = 0)") == [80]


def test_or_with_a_missing_side():
    write("t.csv", "ht,age\n,9\n")
    assert count("t.csv", "--where", "ht gt 5 or age gt 5") == count("t.csv", "--where", "age gt 5 or ht gt 5") == 1


def test_five_thousand_terms():
    condition = " or ".join(f"id={i + 1}" for i in range(5000))
    if EXE:  # a command line on Windows holds at most 32,767 characters
        condition = "@" + write("condition.pql", condition)
    assert count(write("t.csv", "id\n5000\n5001\n"), "--where", condition) == 1


def test_a_name_with_blanks_and_brackets():
    write("t.csv", "Area (ha)\n3\n")
    assert output("query", "t.csv", "--where", "column('Area (ha)') = 3", "--select", "Area (ha)") == "Area (ha)\n3\n"


def test_a_faulty_expression_makes_no_file():
    error = failure("query", write("t.csv", "sp\nPL\n"), "--where", "sp = 'PL", "-o", "out.csv")
    assert "  --where sp = 'PL\n               ^^^\n" in error and os.listdir() == ["t.csv"]


def test_a_type_that_only_the_last_row_shows():
    write("t.csv", "v\n" + "2000000000\n" * 40000 + "0.5\n")
    assert column("t.csv", "max(v + v)", "--max", "v + v") == [4e9]


@pytest.mark.parametrize(
    "lines, query, status, says, answer",
    [
        ("plot,dbh / ,cm / 1,9.5 / 2,102.0", ["--max", "dbh"], 0, "line 2", "102.0"),
        ("stand,sp,ha / 1,SB,10.5 / 2,PJ,4.5 / Total,,15.0", ["--sum", "ha"], 0, "line 4", "15.0"),
        ("stand,ha / 12.1,10 / 12.10,20", ["--by", "stand", "--sum", "ha"], 0, "one group", "20"),
        ('unit,vol / A,"1,250" / B,980 / C,"12,400.5"', ["--sum", "vol"], 1, "hint: --decimal . ", "14630.5"),
        ("tree;ht / 1;4,5 / 2;6 / 3;7,5 / 4;dead", ["--sum", "ht"], 1, "hint: --null dead ", "18.0"),
        ("tree;ht / 1;4,5 / 2;6 / 3;7,5 / 4;dead", ["--sum", "number(ht)"], 0, "3 cells", "18.0"),
        ("cut / 9/30/2019 / 10/2/2021 / 1/15/2022", ["--where", "cut >= '2021-01-01'", "--count"], 0, "=date", "2"),
        ("AGE   VOL /  10   0.0 / 100 210.0", ["--sum", "VOL"], 1, "--delimiter space", "210.0"),
    ],
)
def test_the_hint_gives_the_right_answer(lines, query, status, says, answer):
    write("t.csv", lines.replace(" / ", "\n") + "\n")
    assert last_cell(followed("query", "t.csv", *query, status=status, says=says)) == answer
