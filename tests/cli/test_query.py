import json
import math
import random
import subprocess

import pytest
from program import COMMAND, ROOT, STANDS, column, count, failure, output, records, run, write


def test_where_add_and_select():
    assert (
        output(
            "query", STANDS, "--add", "V=AREA*VPH", "--where", "V gt 2000", "--where", "AGE > 80", "--select", "V,AREA"
        )
        == "V,AREA\n2385.6,14.20\n3590.4,17.60\n"
    )


def test_an_addition_replaces_a_column_in_place():
    write("t.csv", "a,b\n1,2\n")
    assert output("query", "t.csv", "--add", "a=a+10", "--add", "c=a*b", "--add", "a=a+1") == "a,b,c\n12,2,22\n"


def test_an_addition_is_evaluated_only_where_it_is_needed():
    write("t.csv", "B\n0\n5\n50\n")
    assert column("t.csv", "R", "--add", "R=100/B", "--where", "B ne 0") == [20, 2]
    assert column("t.csv", "R", "--add", "R=100/B", "--where", "B > 9 or B > 0 and R > 5") == [20, 2]
    assert count("t.csv", "--add", "R=100/B") == 3
    assert output("query", "t.csv", "--add", "R=100/B", "--select", "B") == "B\n0\n5\n50\n"


def test_a_computed_name_sees_only_earlier_columns():
    write("t.csv", "n,a\na,1\n")
    assert column("t.csv", "x", "--add", "x=int(column(n))", "--add", "a=5") == [1]


def test_an_evaluation_error_names_the_first_line_and_its_values():
    write("t.csv", "A,B\n" + "1,1\n" * 100000 + "7,0\n" + "1,1\n" * 100000 + "8,0\n")
    for threads in (1, 7):
        error = failure("query", "t.csv", "--add", "R=A/B", "--threads", threads)
        assert "at line 100002 of t.csv, where A is 7 and B is 0" in error and "^^^" in error


def test_rows_beyond_the_limit_raise_no_error():
    write("t.csv", "B,C\n1,1\n2,1\n0,1\n1,2,3\n")
    out, err = run("query", "t.csv", "--add", "R=2/B", "--where", "4/B > 0", "--limit", 2)
    assert out == "B,C,R\n1,1,2\n2,1,1\n" and "warning: line 5" in err
    assert output("query", STANDS, "--limit", 0, "--select", "ID") == "ID\n"


def test_summaries():
    write("t.csv", "k,v,w,s\n100-119,1,1,b\n20-39,2,3,a\n20-39,4,1,c\n20-39,9,,c\n,,1,\n")
    assert (
        output(
            "query",
            "t.csv",
            "--by",
            "k",
            "--max",
            "s",
            "--count",
            "--sum",
            "v",
            "--mean",
            "v",
            "--weight",
            "w",
            "--min",
            "v",
        )
        == "k,max(s),count,sum(v),mean(v),min(v)\n,,1,0,,\n20-39,c,3,15,2.5,2\n100-119,b,1,1,1.0,1\n"
    )
    assert (
        output("query", "t.csv", "--where", "false", "--count", "--sum", "v", "--mean", "v", "--max", "s")
        == "count,sum(v),mean(v),max(s)\n0,0,,\n"
    )
    assert output("query", "t.csv", "--where", "false", "--by", "k", "--count") == "k,count\n"


def test_groups_are_sorted_and_keep_their_text():
    write("t.csv", "k,n\n24.900,1\nNA,1\n-3,1\n24.9,1\n1e3,1\n")
    out, err = run("query", "t.csv", "--by", "k", "--count")
    assert out == "k,count\n-3,1\n24.900,2\n1e3,1\nNA,1\n" and "one group" in err
    assert column("t.csv", "k + 0", "--by", "k + 0") == [-3, 24.9, 1000, None]
    assert column("t.csv", "'' + k", "--by", "'' + k")[-1] is None
    assert (
        output("query", "t.csv", "--by", "k > 0", "--by", "n", "--count", "--select", "count,k > 0", "--limit", 2)
        == "count,k > 0\n1,false\n3,true\n"
    )
    assert output("query", "t.csv", "--sum", "n", "--template", "<% column('sum(n)') * 2 %> in all") == "10 in all\n"


def test_integer_sums_are_exact_beyond_32_bits():
    write("t.csv", "v\n" + "2147483647\n" * 5)
    assert output("query", "t.csv", "--sum", "v", "--format", "jsonl") == '{"sum(v)": 10737418235}\n'


def test_output_is_the_same_for_any_thread_count():
    chance = random.Random(1)
    values = [chance.uniform(-1, 1) * 10 ** chance.randint(0, 9) for _ in range(60000)]
    write("t.csv", "k,v\n" + "".join(f"k{chance.randint(0, 5000)},{value!r}\n" for value in values))
    for query in (
        ["--add", "r=random()", "--add", "i=row()", "--where", "v > 0"],
        ["--by", "k", "--sum", "v", "--mean", "v"],
    ):
        assert len({output("query", "t.csv", *query, "--threads", threads) for threads in (1, 2, 7)}) == 1
    assert column("t.csv", "sum(v)", "--sum", "v") == [math.fsum(values)]


def test_each_call_of_random_is_its_own():
    write("t.csv", "a\n" + "1\n" * 4000)
    assert 900 < count("t.csv", "--where", "random() < 0.5", "--where", "random() < 0.5") < 1100
    assert count("t.csv", "--add", "x=random()", "--add", "y=random()", "--where", "x = y") == 0


def test_a_name_in_another_case_is_used_with_a_warning():
    out, err = run("query", STANDS, "--where", "age > 140", "--select", "id")
    assert out == "ID\n4\n" and err.count("Patchworks would refuse") == 2
    assert "no column" in failure("query", write("t.csv", "Age,AGE\n1,2\n"), "--where", "age > 1")
    assert "name of a column" in failure("query", STANDS, "--set", "AGE=1")


def test_computed_numbers_are_written_in_full():
    write("t.csv", "v\n5\n1e-6\n1e-7\n985502004\n1e20\n1e21\n-0.0\nNaN\n")
    assert output("query", "t.csv", "--add", "v=v*1").split() == [
        "v",
        "5.0",
        "0.000001",
        "1e-7",
        "985502004.0",
        "100000000000000000000.0",
        "1e+21",
        "-0.0",
        "NaN",
    ]


def test_json_values_have_their_columns_types():
    write("t.csv", 'i,n,s,b,i\n+5, .50,007,TRUE,x\nNA,NaN,"a""\n",,y\n')
    out, err = run("query", "t.csv", "--add", "l={i}", "--format", "json")
    assert json.loads(out) == [
        {"i": 5, "n": 0.5, "s": "007", "b": True, "i_2": "x", "l": [5]},
        {"i": None, "n": None, "s": 'a"\n', "b": None, "i_2": "y", "l": None},
    ]
    assert "repeated column" in err
    assert output("query", STANDS, "--where", "false", "--format", "json") == "[]\n"


def test_tsv_and_excel():
    write("t.csv", 'a,=b\n"x,\ty",-1\n=1+1,\n')
    assert output("query", "t.csv", "--format", "tsv") == 'a\t=b\n"x,\ty"\t-1\n=1+1\t\n'
    assert output("query", "t.csv", "--format", "excel") == "\ufeffa,'=b\r\n\"x,\ty\",-1\r\n'=1+1,\r\n"


def test_a_table_is_aligned_escaped_and_says_what_it_left_out():
    write("t.csv", "name,n\n松é,1\n\x1b[2J,22\n" + "x,3\n" * 60)
    lines = output("query", "t.csv", "--format", "table").splitlines()
    assert lines[:4] == ["name      n", "-------  --", "松é       1", "\\x1B[2J  22"]
    assert lines[-1].startswith("(12 more rows")


def test_a_row_with_no_values_survives_a_round_trip():
    write("t.csv", "a,b,c\n,,1\n2,,3\n")
    assert output("query", "t.csv", "--select", "a,b", "-o", "out.csv") == ""
    assert output("query", "out.csv") == 'a,b\n"",\n2,\n'


def test_lookup_tables_and_templates():
    prices = f"prices={ROOT / 'examples' / 'prices.csv'}"
    assert (
        output(
            "query",
            STANDS,
            "--table",
            prices,
            "--where",
            "ID in {1, 5, 8}",
            "--template",
            "<% SPECIES %>:<% AGE %>:<% tablemap('prices', 'SPECIES', SPECIES, 'PRICE', 0) %>",
        )
        == "SB:112:82.5\nBF::61.0\nBW:92:0.0\n"
    )


def test_a_closed_pipe_ends_the_run_quietly():
    write("t.csv", "a\n" + "123456789\n" * 500000)
    process = subprocess.Popen([*COMMAND, "query", "t.csv"], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert process.stdout.readline() == b"a\n"
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_no_wrong_row_reaches_a_pipe():
    write("t.csv", "v,pad\n" + f"7,{'x' * 100}\n" * 50000 + "0.5,x\n")
    assert output("query", "t.csv", "--add", "v=v/2").split("\n", 2)[1].startswith("3.5,")
    assert records("t.csv", "--add", "v=v/2", "--limit", 1)[0]["v"] == 3.5


@pytest.mark.parametrize(
    "expression, value",
    [
        ("e > 5", None),
        ("e = ''", True),
        ("e + 1", None),
        ("e + 'x'", "x"),
        ("e + e > 1", None),
        ("e or true", True),
        ("coalesce(e, 3)", 3),
        ("if(true, e, 1.5)", None),
        ("e in 'a,,b'", True),
        ("e in {1}", None),
        ("e", ""),
        ("sqrt(e)", None),
        ("length(e)", 0),
        ("max(e, 1)", None),
        ("isnull(e)", True),
    ],
)
def test_a_column_without_values_takes_the_type_its_use_needs(expression, value):
    assert column(write("t.csv", "a,e\n1,\n"), "x", "--add", "x=" + expression) == [value]


def test_describe():
    lines = [" ".join(line.split()) for line in output("describe", STANDS).splitlines()]
    for line in (
        "rows: 12",
        "encoding: UTF-8",
        "separator: comma",
        "AGE integer 1 12 to 147",
        "AREA number 0 3.4 to 24.9",
        "SPECIES string 0 SB (4), PJ (3), BF (2), PO (2), BW (1)",
    ):
        assert line in lines
