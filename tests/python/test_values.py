import datetime
import doctest
import pickle
import re
import shutil
import subprocess
import sys

import numpy
import pandas
import pql
import pytest
from libraries import is_installed
from program import ROOT, STANDS


@pytest.mark.parametrize(
    "source, row, value",
    [
        ("1 + 2", None, 3),
        ("7 / 2.0", None, 3.5),
        ("'é' + 1", None, "é1"),
        ("int('x')", None, None),
        ("{{1}, {2}}", None, [[1], [2]]),
        ("curve(0,1, 2,3)", None, [(0, 1), (2, 3)]),
        ("AGE ge 80 and SP in 'SB,PJ'", {"AGE": 90, "SP": "PJ", "geometry": object()}, True),
        ("A > 5", {"A": None}, None),
        ("A > 5", {"A": float("nan")}, None),
        ("isnull(A + 'x')", {"A": pandas.NA}, True),
        ("A / 2", {"A": 3_000_000_001}, 1_500_000_000.5),
        ("A", {"A": 2**53 + 1}, "9007199254740993"),
        ("A + B", {"A": numpy.int64(1), "B": numpy.float32(0.5)}, 1.5),
        ("not A", {"A": numpy.True_}, False),
        ("2 in A", {"A": [1, 2.0]}, True),
        ("A", {"A": datetime.date(2026, 1, 2)}, "2026-01-02"),
        ("A", {"A": numpy.datetime64("2026-01-02T00:00:00", "ns")}, "2026-01-02"),
        ("A", {"A": numpy.datetime64("2026-01-02T03:04:05", "ns")}, "2026-01-02T03:04:05"),
        ("A", {"A": numpy.datetime64("NaT")}, None),
        ("A * 2", pandas.Series({"A": 4, "B": "x"}), 8),
    ],
)
def test_values(source, row, value):
    found = pql.evaluate(source, row)
    assert found == value and type(found) is type(value)


def test_constants_and_the_seed():
    assert pql.evaluate("SP in KEEP and N = 2", {"SP": "SB"}, constants={"KEEP": ["SB"], "N": 2})
    assert [pql.evaluate("string(N)", constants={"N": n}) for n in (0, 0.0, -0.0, False)] == [
        "0",
        "0.0",
        "-0.0",
        "false",
    ]
    assert pql.evaluate("random()", seed=numpy.int64(3)) == pql.evaluate("random()", seed=3)
    assert pql.evaluate("random()", seed=1) == pql.evaluate("random()", seed=1) != pql.evaluate("random()")


def test_an_error_has_a_kind_a_position_and_a_hint():
    with pytest.raises(pql.Error) as caught:
        pql.evaluate("'é' = 'é' and AU eq '1001'", {"AU": 1001})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.position, error.hint) == ("type", 14, "AU is an integer; write AU eq 1001")
    assert "^^^^^^^^^^^^" in str(error)


@pytest.mark.parametrize(
    "call, kind",
    [
        (lambda: pql.evaluate("1 +"), "syntax"),
        (lambda: pql.evaluate("age", {"AGE": 1}), "name"),
        (lambda: pql.evaluate("1 / 0"), "evaluation"),
        (lambda: pql.evaluate("A", {"A": object()}), "type"),
        (lambda: pql.evaluate("A", [1]), "usage"),
        (lambda: pql.where("A", pandas.DataFrame()), "usage"),
        (lambda: pql.compile("A", {"A": "colour"}), "usage"),
        (lambda: pql.check_model("absent.xml"), "data"),
        (lambda: pql.compile("A", {"A": int}).evaluate({"A": 1.5}), "type"),
        (lambda: pql.compile("A", {"A": int}).evaluate({}), "name"),
    ],
)
def test_kinds_of_error(call, kind):
    with pytest.raises(pql.Error) as caught:
        call()
    assert caught.value.kind == kind


def test_a_warning_points_at_the_caller():
    for call in (lambda: pql.evaluate("A / B", {"A": 1, "B": 2}), lambda: pql.compile("A / B", {"A": int, "B": int})):
        with pytest.warns(UserWarning, match=r"number\(A\)") as caught:
            call()
        assert caught[0].filename == __file__


def test_a_compiled_expression_is_reusable_and_picklable():
    compiled = pql.compile(
        "AGE * K + AREA", {"AGE": "integer", "AREA": float, "SP": numpy.dtype(object)}, constants={"K": 2}
    )
    copy = pickle.loads(pickle.dumps(compiled))
    assert (copy.type, copy.columns) == ("number", ["AGE", "AREA"])
    assert [copy.evaluate({"AGE": age, "AREA": 1}) for age in (1, 2, 3, None)] == [3.0, 5.0, 7.0, None]


def test_an_expression_pickled_by_the_first_release_still_loads():
    stored = (
        b"cpql\nExpression\n)\x81}V_program\ncpql._program\nProgram\n)\x81}(Vsource\nVA * K + period()\nVconstants\n"
        b"(VK\nVinteger\nK\x02V2\nt\x85Vseed\nK\x01Vis_condition\n\x89Vfields\nVA\nVinteger\n\x86\x85ubsb."
    )
    assert pickle.loads(stored).evaluate({"A": 4}) == 8


def test_the_deepest_nesting_fits_the_stack_of_pythons_threads():
    source = "abs(-" * 127 + "A" + ")" * 127
    frame = pandas.DataFrame({"A": [1] * 20_000})
    assert pql.evaluate(source, {"A": 1}) == 1
    assert pql.query(frame, sum=source, threads=4).to_pandas().iat[0, 0] == 20_000


def test_only_the_documented_names_are_listed():
    assert dir(pql) == sorted(pql.__all__)
    manual = (ROOT / "docs" / "python.md").read_text()
    assert [name for name in dir(pql) if f"`{name}" not in manual and f"`pql.{name}" not in manual] == []


def test_no_library_is_imported_until_it_is_used():
    script = f"import sys, pql; pql.query({STANDS!r}, output='a.csv'); pql.evaluate('1'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "pql" in loaded and not {"numpy", "pandas", "polars", "pyarrow", "dask"} & set(loaded)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual(page):
    shutil.copytree(ROOT / "examples", "examples", copy_function=shutil.copyfile)  # Wine 8 lacks CopyFile2
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)
    usable = [block for block in blocks if all(map(is_installed, re.findall(r"import (polars|dask|geopandas)", block)))]
    examples = doctest.DocTestParser().get_doctest("\n".join(usable), {}, page, page, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried > 0 and failed == 0
