"""Choosing which problems count, and reading them as data."""

import os
import re

import pytest
from hints import hints_in
from program import ROOT, STANDS, diagnostics, failure, output, run, write

TOTALS = "K,A\na,1\nb,2\nTotal,3\n"
PLACE = ("file", "line", "column", "end_line", "end_column")


def place_of(problem):
    return tuple(problem[member] for member in PLACE)


@pytest.mark.parametrize(
    "code, words",
    [
        ("totals-row", ["query", "totals.csv", "--count"]),
        ("totals-row", ["describe", "totals.csv"]),
        ("totals-row", ["explain", "A", "totals.csv"]),
        ("totals-row", ["query", "t.csv", "--join", "totals.csv", "--on", "K"]),
        ("totals-row", ["eval", "1", "--table", "t=totals.csv"]),
        ("not-a-power", ["eval", "5^2"]),
        ("not-a-power", ["explain", "5^2"]),
        ("not-a-power", ["query", "t.csv", "--set", "C=5^2"]),
        ("not-a-power", ["query", "t.csv", "--count", "--having", "(count^2) > 0"]),
    ],
)
def test_ignore_deny_and_strict_mean_the_same_everywhere(code, words):
    write("totals.csv", TOTALS), write("t.csv", "K\na\n")
    answer, err = run(*words)
    assert err.startswith("warning: ") and err.split("\n")[0].endswith(f" [{code}]")
    assert run(*words, "--deny", "short-row") == (answer, err)
    for quiet in (
        ["--ignore", f"short-row,{code}"],
        ["--strict", "--ignore", code],
        ["--deny", code, "--ignore", code],
    ):
        assert output(*words, *quiet) == answer
    for denying in (["--strict"], ["--deny", code]):
        assert failure(*words, *denying) == err.replace("warning: ", "error: ")


def test_a_denied_warning_or_note_replaces_no_file():
    write("out.csv", "old")
    for table, code in [(TOTALS, "totals-row"), ("A,B\n1,2\n,\n", "empty-row")]:
        assert code in failure("query", write("t.csv", table), "-o", "out.csv", "--deny", code)
        assert sorted(os.listdir()) == ["out.csv", "t.csv"] and open("out.csv").read() == "old"
    assert run("query", "t.csv", "--strict")[1].startswith("note: ")


def test_an_error_cannot_be_ignored():
    assert "[unknown-column]" in failure("query", STANDS, "--sum", "X", "--ignore", "unknown-column")


@pytest.mark.parametrize("option", ["--ignore", "--deny"])
def test_an_unknown_code_is_wrong_usage(option):
    assert "did you mean totals-row?" in failure("query", STANDS, option, "total-rows", status=2)


def test_a_problem_as_json():
    [problem] = diagnostics("query", write("t.csv", TOTALS), "--sum", "A")
    assert place_of(problem) == ("t.csv", 4, None, None, None)
    assert (problem["code"], problem["severity"], problem["details"]) == ("totals-row", "warning", {"rows": 1})
    assert [fix["arguments"] for fix in problem["fixes"]] == [["--skip-last", "1"]]


@pytest.mark.parametrize("words", [["query"], ["qery"], ["query", STANDS, "--wher", "1"], ["eval", "1", "--seed", "x"]])
def test_wrong_usage_is_json_too(words):
    assert [problem["code"] for problem in diagnostics(*words, status=2)] == ["wrong-usage"]


def test_the_place_in_an_expression_counts_characters():
    [problem] = diagnostics("eval", "'é' +\n 'é' + nosuch", status=1)
    assert place_of(problem) == (None, 2, 8, 2, 14) and problem["details"] == {"name": "nosuch"}


@pytest.mark.parametrize("more", [[], ["--sort", "AGE", "--limit", "1"]])
def test_an_error_on_a_row_is_at_that_row(more):
    [problem] = diagnostics("query", STANDS, "--add", "R=1 + 9/(AGE-12)", *more, status=1)
    assert (problem["code"], problem["file"], problem["line"], problem["option"]) == (
        "division-by-zero",
        STANDS,
        10,
        "add",
    )
    assert [place_of(each) for each in problem["related"]] == [(None, 1, 5, 1, 15)]


def test_all_problems_lists_each_row():
    words = ["query", write("t.csv", "K,A,B\n1,1,1\n2,2\n3,3,3\n4,4\n5,5\n6,6,6\n"), "--count"]
    words += ["--join", write("z.csv", "K,Z\n1,a\n2,a\n3,a\n4,a\n"), "--on", "K"]

    def cases(*more):
        return [(each["code"], each["line"], each["details"]["rows"]) for each in diagnostics(*words, *more)]

    assert cases() == [("short-row", 3, 3), ("no-partner", 6, 2)]
    assert cases("--all-problems") == [("short-row", n, 1) for n in (3, 5, 6)] + [("no-partner", n, 1) for n in (6, 7)]


def test_denied_cases_stay_in_order():
    found = diagnostics(
        "query", write("t.csv", "A,B\n1\n2\n3,4\n5\n6,7\n8,9\n"), "--count", "--all-problems", "--strict", status=1
    )
    assert [(each["line"], each["severity"]) for each in found] == [(2, "error"), (3, "error"), (5, "error")]


def test_the_last_case_listed_stands_for_the_rest():
    found = diagnostics(
        "query", write("t.csv", "A,B,C\n" + "1,1,1\n1,1\n" * 40000 + "1,1,1\n"), "--count", "--all-problems"
    )
    assert [each["line"] for each in found] == list(range(3, 20003, 2))
    assert sum(each["details"]["rows"] for each in found) == 40000


def test_a_problem_carries_its_own_file():
    write("plots 2024.csv", "K,A\n1,x\n"), write("2024.csv", "K,Z\n1,2\n")
    [problem] = diagnostics(
        "query", "plots 2024.csv", "--join", "2024.csv", "--on", "K", "--type", "A=integer", status=1
    )
    assert (problem["file"], problem["line"]) == ("plots 2024.csv", 2) and "copy" not in problem["hint"]


def test_a_heading_serves_in_a_template_and_is_shown_as_typed():
    words = ["query", STANDS, "--by", "SPECIES", "--sum", "AREA"]
    assert output(*words, "--template", "<% SPECIES %> <% sum(AREA) %>", "--limit", "1") == "BF 8.05\n"
    err = failure(*words, "--having", "sum(AREA) > 'x'")
    assert "--having sum(AREA) > 'x'" in err and "column(" not in err


def test_hints_for_what_an_expression_cannot_see():
    [hint] = hints_in(failure("query", STANDS, "--sum", "ID", "--as", "H", "--add", "R=round(H)"))
    assert hint.startswith("--add comes first")
    [hint] = hints_in(failure("query", STANDS, "--add", "R=lag(AGE)"))
    assert "log" not in hint and "one row" in hint


def test_a_nul_byte_is_found_by_its_line():
    write("t.csv", "STAND,AREA\nA,1.5\nB,2.5\nC,\x003.5\n")
    [problem] = diagnostics("query", "t.csv", "--encoding", "utf-8", "--input-format", "csv", status=1)
    assert problem["line"] == 4 and "line 4" in problem["message"] and "--" not in problem["hint"]


@pytest.mark.parametrize("line_break", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "option, typed, form", [("--sum", "Area", "{}"), ("--select", "Area", "{}"), ("--type", "Area=number", "{}=number")]
)
def test_the_hint_for_a_heading_with_a_line_break_works(line_break, option, typed, form):
    write("t.csv", f'ID,"Area{line_break}(ha)"\n1,5\n')
    [hint] = hints_in(failure("query", "t.csv", option, typed))
    assert re.search(r"\b5(\.0)?\n$", output("query", "t.csv", option, form.format(hint.split(" mean ")[1][:-1])))


def test_random_keeps_its_released_sequences():
    words = ["--add", "R=random()", "--add", "R2=random()", "--where", "random() < 2", "--select", "R,R2", "--limit", 1]
    assert output("query", STANDS, *words).split()[1] == "0.11758824295655179,0.6386232138692085"
    words = ["--where", "random() < 0.5", "--where", "random() < 0.7", "--by", "random() < 0.5", "--sum", "random()"]
    words += ["--mean", "random()", "--weight", "random()", "--having", "random() < 0.99", "--sort-desc", "random()"]
    assert output("query", STANDS, *words).split("\n")[1] == "true,1.6828196889981766,0.640352447218326"
    assert output("query", STANDS, "--template", "<% random() %>", "--limit", 1) == "0.882953780016686\n"


def test_the_library_spells_no_option():
    """But for the examples of codes, the reference, and the commands of other programs."""
    spelled = []
    for path in (ROOT / "src").rglob("*.[ch]*"):
        if path.suffix in (".h", ".cpp") and path.parent.name != "cli" and not path.name.endswith("codes.cpp"):
            texts = re.findall(r'"((?:[^"\\\n]|\\.)*)"', path.read_text("utf-8"))
            spelled += [text for text in texts if re.search(r"(^|[ (])--[a-z]", text)]
    assert [text for text in spelled if not re.search("mlr|ogrinfo", text)] == []
