"""A fix, applied as it stands, gives the right answer."""

import json
import re
import shlex
import subprocess
import zipfile

import pytest
from fixes import EDIT_CASES, EDITED_TABLE, OPTION_CASES, edited
from hints import hints_in
from program import COMMAND, ROOT, diagnostics, output, write


def words_of(keywords):
    words = []
    for keyword, value in sorted(keywords.items(), key=lambda item: item[0] != "join"):
        values = [f"{name}={each}" for name, each in value.items()] if isinstance(value, dict) else [value]
        for each in values:
            words += ["--" + keyword.replace("_", "-").replace("types", "type")] + [str(each)] * (each is not True)
    return words


def attempt(*words):
    return subprocess.run([*COMMAND, *words], capture_output=True).stderr.decode()


def fix_titled(title, *words):
    problems = [json.loads(line) for line in attempt(*words, "--diagnostics", "json").splitlines()]
    return next((problem, fix) for problem in problems for fix in problem["fixes"] if fix["title"].startswith(title))


@pytest.mark.parametrize("case", OPTION_CASES, ids=lambda case: case.title)
def test_options(case):
    path, keywords = case.written()
    words = ["query", path, *words_of(keywords)]
    problem, fix = fix_titled(case.title, *words)
    assert output(*words, *fix["arguments"]).split("\n", 1)[1] == case.answer + "\n"
    # The hint prints the same words, as a shell takes them.
    assert problem["hint"] in hints_in(attempt(*words))
    start = problem["hint"].index(fix["arguments"][0])
    printed = shlex.shlex(problem["hint"][start:], posix=True)
    printed.whitespace_split, printed.commenters = True, ""
    assert [printed.get_token() for _ in fix["arguments"]] == fix["arguments"]


@pytest.mark.parametrize("title, source, values", EDIT_CASES)
def test_edits(title, source, values):
    words = ["query", write("t.csv", EDITED_TABLE), "--select", "X", "--add"]
    problem, fix = fix_titled(title, *words, f"X={source}")
    assert (problem["source"], problem["option"], fix["arguments"]) == (source, "add", [])
    assert output(*words, "X=" + edited(source, fix["edits"])).split()[1:] == values.split()


def test_every_kind_of_fix_has_a_case():
    source = "".join(path.read_text() for path in (ROOT / "src").rglob("*.[ch]*"))
    source = re.sub(r"(?m)^ *//.*", "", source)
    makers = r"\b(?:fix|fix_if|Fix|replacement|with_edit)[({]"
    titles = set(re.findall(makers + r'[^;]*?"((?:[A-Z][a-z]+)(?: [^"{]*)?)["{]', source))
    tested = {case[0] for case in OPTION_CASES + EDIT_CASES}
    # These are in tests/model/ and tests/python/.
    tested |= {"Allow that folder", "Take null text as empty", "Read the column as integers"}
    assert titles == tested


@pytest.mark.parametrize(
    "table, words",
    [
        ("ID;V\n1;1,250\n", ["--sum", "V"]),
        ('V\n"1,250"\n"2,500"\n', ["--sum", "V"]),
        ("V\n1\n2\n3 or 4\n", ["--sum", "V"]),
        ("D\n03/04/2020\n", ["--type", "D=date"]),
        ("OK\nY\nN\nmaybe\n", ["--where", "OK"]),
        ("HT1,SB\n1,2\n", ["--sum", "HT2"]),
        ("HT1,SB\n1,2\n", ["--sum", "SW"]),
        ("S\nSB\n", ["--where", "S like 's%'"]),
        ("A\n1\n", ["--sum", "A**3**2"]),
        ("HEIGHT_CM\n1\n", ["--sum", "HEIGHT_M"]),
        ("VOLUME\n1\n", ["--add", "X=VOLUMES", "--add", "VOLUMES=100"]),
        ("STATUS,HT\ndead,1\nlive,2\nlive,3\ndead,dead\nlive,4\n", ["--by", "STATUS", "--sum", "HT"]),
        ("K\n7\n8\n", ["--join", "z.csv", "--on", "K"]),
        ("A\n1\n", ["--where", "eval('A <> 1')"]),
    ],
)
def test_there_is_only_a_hint_where_the_answer_is_not_known(table, words):
    write("z.csv", "K,Z\n007,n\n008,m\nA1,s\n")
    [problem] = diagnostics("query", write("t.csv", table), *words, status=1)
    assert problem["hint"] and problem["fixes"] == []


@pytest.mark.parametrize("other", [["--join", "z.csv", "--on", "K"], ["--table", "z=z.csv"]])
def test_an_option_that_would_not_reach_the_file_is_no_fix(other):
    write("z.csv", "K,Z\na,1\nb,2\nTotal,3\n")
    [problem] = diagnostics("query", write("t.csv", "K\na\n"), *other)
    assert (problem["code"], problem["file"], problem["fixes"]) == ("totals-row", "z.csv", [])
    assert "pql query z.csv -o copy.csv; there, --skip-last 1" in problem["hint"]


def test_an_option_that_only_one_of_several_files_needs_is_no_fix():
    files = write("a.csv", "1,SB,14.2\n2,PJ,8.75\n"), write("b.csv", "ID,SP,A\n1,SB,3\n"), write("c.csv", "1,SB,14.2\n")
    assert diagnostics("query", *files[:2], "--count")[0]["fixes"] == []
    assert diagnostics("query", files[0], files[2], "--count")[0]["fixes"][0]["arguments"] == ["--no-header"]


def test_a_mended_copy_is_of_the_layer_that_was_named():
    with zipfile.ZipFile("z.zip", "w") as archive:
        archive.writestr("plots.csv", "K,Z\na,1\nb,2\nTotal,3\n")
        archive.writestr("other.csv", "K\na\n")
    [problem] = diagnostics("eval", "1", "--table", "z=z.zip#plots")
    assert "pql query z.zip --layer plots -o copy.csv" in problem["hint"]
