"""Problems as data, in Python."""

import ast
import dataclasses
import graphlib
import pickle
import warnings
from pathlib import Path

import pandas
import pql
import pytest
from fixes import EDIT_CASES, EDITED_TABLE, OPTION_CASES, edited
from models import AREA, model, select
from program import ROOT, write

TOTALS = "K,A\na,1\nb,2\nTotal,3\n"


def problems_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
        except pql.Error as error:
            return [each.message for each in caught] + [error]
    return [each.message for each in caught]


def fix_titled(title, call):
    return next((problem, fix) for problem in problems_of(call) for fix in problem.fixes if fix.title.startswith(title))


def answer(path, **keywords):
    pql.query(path, **keywords, output="out.csv", strict=True)
    return Path("out.csv").read_text().split("\n", 1)[1].rstrip("\n")


@pytest.mark.parametrize("case", OPTION_CASES, ids=lambda case: case.title)
def test_a_fix_of_options(case):
    path, keywords = case.written()
    problem, fix = fix_titled(case.title, lambda: pql.query(path, **keywords))
    assert answer(path, **{**keywords, **fix.options}) == case.answer
    assert ", ".join(f"{keyword}={value!r}" for keyword, value in fix.options.items()) in problem.hint


@pytest.mark.parametrize("title, source, values", EDIT_CASES)
def test_a_fix_of_edits(title, source, values):
    problem, fix = fix_titled(title, lambda: pql.query(write("t.csv", EDITED_TABLE), add={"X": source}))
    mended = edited(problem.source, map(dataclasses.asdict, fix.edits))
    assert answer("t.csv", add={"X": mended}, select="X").split() == values.split()


def test_the_fix_that_allows_a_folder():
    write("c.xml", "<ForestModel/>")
    write("model/m.xml", '<ForestModel horizon="1" year="1"><include href="../c.xml"/></ForestModel>')
    [problem] = pql.check_model("model/m.xml")
    assert pql.check_model("model/m.xml", **problem.fixes[0].options) == []


@pytest.mark.parametrize(
    "code, call",
    [
        ("totals-row", lambda **more: pql.query("totals.csv", **more)),
        ("totals-row", lambda **more: pql.describe("totals.csv", **more)),
        ("totals-row", lambda **more: pql.query("t.csv", join="totals.csv", on="K", **more)),
        ("totals-row", lambda **more: pql.query("t.csv", tables={"t": "totals.csv"}, **more)),
        ("totals-row", lambda **more: pql.query("t.csv", tables={"t": ["totals.csv"]}, **more)),
        ("totals-row", lambda **more: pql.evaluate("1", tables={"t": "totals.csv"}, **more)),
        ("not-a-power", lambda **more: pql.evaluate("5^2", **more)),
        ("not-a-power", lambda **more: pql.compile("5^2", **more)),
        ("not-a-power", lambda **more: pql.where(pandas.DataFrame({"A": [1]}), "(A^2) > 0", **more)),
        ("repeated-field", lambda **more: pql.model_blocks(*model("", '<define field="au"/>'), **more)),
    ],
)
def test_ignore_deny_and_strict_mean_the_same_everywhere(code, call):
    write("totals.csv", TOTALS), write("t.csv", "K\na\n")

    def found(**more):
        return [(type(each), each.code, each.severity) for each in problems_of(lambda: call(**more))]

    assert found() == found(deny="short-row") == [(pql.ProblemWarning, code, "warning")]
    assert found(ignore=code) == found(ignore=["short-row", code], strict=True) == []
    assert found(strict=True) == found(deny=[code]) == [(pql.Error, code, "error")]
    assert found(ignore="nosuch") == [(pql.Error, "wrong-usage", "error")]


def test_a_model_under_strict_and_unfolded():
    files = model(select(AREA), fragments="BLOCK,AREA,AGE,AU\n1,10,80,a\n2,5,80,b\n")
    assert [(each.code, each.severity) for each in pql.check_model(*files, strict=True, ignore="no-track")] == [
        ("no-succession", "error")
    ]
    every = pql.check_model(*files, fold=False, ignore="no-track")
    assert [each.details["area"] for each in every] == [10, 5] and len(set(every)) == 2


def test_an_error_about_a_model_has_its_problems():
    with pytest.raises(pql.Error) as caught:
        pql.model_strata(*model(select("", "AU eq 'a'") + "<selct/>"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert [each.code for each in error.problems] == ["unknown-column", "unknown-element"]
    assert (error.code, error.file, error.line, error.column, error.end_column) == (
        "unknown-column",
        "m.xml",
        3,
        20,
        22,
    )


def test_a_name_that_looks_like_an_option_stays():
    [warning] = problems_of(lambda: pql.query(write("plots -o old.csv", TOTALS)))
    assert warning.file == "plots -o old.csv" and "line 4 of plots -o old.csv is" in str(warning)
    assert isinstance(warning, UserWarning) and pickle.loads(pickle.dumps(warning)).fixes == warning.fixes


@pytest.mark.parametrize("call", [lambda frame: pql.where(frame, "ID > 1"), lambda frame: pql.query(frame, by="ID")])
def test_a_name_in_the_index(call):
    with pytest.raises(pql.Error, match=r"hint: ID is in the frame's index; reset_index\(\)"):
        call(pandas.DataFrame({"ID": [1], "A": [2]}).set_index("ID"))


def test_denied_cases_belong_to_the_error():
    [error] = problems_of(lambda: pql.query(write("t.csv", "A,B\n1\n2\n3,4\n5\n6,7\n8,9\n"), fold=False, strict=True))
    assert [each.line for each in error.problems] == [2, 3, 5]


def test_a_compiled_expression_can_be_denied_later():
    with pytest.raises(pql.Error, match="not-a-power"):
        pql.evaluate(pql.compile("5^2", ignore="not-a-power"), strict=True)


@pytest.mark.parametrize("strict", [False, True])
def test_a_keyword_that_would_not_reach_a_lookup_table_is_no_fix(strict):
    tables = {"t": [write("a.csv", TOTALS), write("b.csv", TOTALS)]}
    found = problems_of(lambda: pql.evaluate("1", tables=tables, strict=strict))
    assert found and all(each.fixes == [] and each.hint.startswith("read the files first") for each in found)


def test_a_problem_that_an_earlier_release_pickled():
    members = dict(severity="error", file="m.xml", line=1, column=2, message="m", hint=None, count=1, _text="error: m")
    old = object.__new__(pql.Problem)
    vars(old).update(members)
    assert pickle.loads(pickle.dumps(old)) == pql.Problem(**members)


def test_a_lookup_table_is_trimmed_too():
    write("z.csv", "K,Z\na ,5\n")
    assert answer(write("t.csv", "K\na\n"), tables={"z": "z.csv"}, trim=True, sum="tablemap('z', 'K', K, 'Z')") == "5"


def test_the_modules_import_each_other_in_no_circle():
    imports = {}
    for path in (ROOT / "python" / "pql").glob("_[a-z]*.py"):
        nodes = [
            node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom) and node.level
        ]
        imports[path.stem] = {node.module or name.name for node in nodes for name in node.names}
    assert "_queries" in graphlib.TopologicalSorter(imports).static_order()


@pytest.mark.parametrize("source", ["SP ne 'HW'", "not (SP in 'HW,CW') and N > 0", "not startswith(SP, 'H')"])
def test_where_warns_of_null_text_that_would_pass_in_a_file(source):
    frame = pandas.DataFrame({"SP": ["HW", None, "SB", None], "N": [1, 2, 3, 4]})
    with pytest.warns(pql.ProblemWarning, match="leaves out 2 rows where SP is null, first at position 1") as caught:
        assert pql.where(frame, source).N.tolist() == [3]
    mended = edited(source, map(dataclasses.asdict, caught[0].message.fixes[0].edits))
    assert pql.where(frame, mended, strict=True).N.tolist() == pql.query(frame, where=source).to_pandas().N.tolist()
    assert pql.where(frame, "SP = 'HW'", strict=True).N.tolist() == [1]
    assert problems_of(lambda: pql.where(frame, source, ignore="compared-with-null")) == []
    with pytest.raises(pql.Error, match="compared-with-null"):
        pql.where(frame, pql.compile(source, frame), strict=True)


def test_a_frame_gets_the_warnings_that_its_rows_give_cause_for():
    cut = pandas.to_datetime(["2021-05-03 08:00", "2021-05-04 09:00"])
    frame = pandas.DataFrame({"A": [1.0, 2.0], "B": [None, 3.0], "CUT": cut})
    assert [each.code for each in problems_of(lambda: pql.evaluate("A + B", frame))] == ["missing-term"]
    assert [each.code for each in problems_of(lambda: pql.where(frame, "CUT = '2021-05-03'"))] == ["date-and-time"]
    assert len(pql.where(frame.reindex([0, 5]), "CUT < '2022-01-01'", strict=True)) == 1
