import decimal
import sys
import threading
import tracemalloc

import numpy
import pandas
import pql
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal
from program import STANDS, records

NA = pandas.NA


def values(source, column):
    result = pql.evaluate(source, pandas.DataFrame({"A": column, "unused": [object()] * len(column)}))
    return [None if missing else value for value, missing in zip(result.tolist(), result.isna())]


@pytest.mark.parametrize(
    "column, source, expected",
    [
        ([1.5, numpy.nan], "isnull(A)", [False, True]),
        (numpy.array([1, 3], "uint8"), "A / 2", [0, 1]),
        (numpy.array([1, 3], ">i4"), "A / 2", [0, 1]),
        (numpy.array([1.5, 3], "float32"), "A / 2", [0.75, 1.5]),
        (numpy.array([17.3, numpy.nan], "float32"), "A", [17.3, None]),
        (numpy.array([1, 2**64 - 1], "uint64"), "A", ["1", str(2**64 - 1)]),
        (pandas.arrays.SparseArray([0, 3]), "A / 2", [0, 1]),
        (pandas.Categorical([0.5, None]), "A * 2", [1, None]),
        ([1, 3], "A / 2", [0, 1]),
        ([1, 3_000_000_000], "A / 2", [0.5, 1.5e9]),
        ([1, 2**53 + 1], "A", ["1", "9007199254740993"]),
        ([1, 2**53 + 1], "A = '1'", [True, False]),
        (numpy.array([1, 2**63], "uint64"), "A", ["1", str(2**63)]),
        (pandas.array([3, NA], "Int64"), "A / 2", [1, None]),
        (pandas.array([2**53 + 1, NA], "Int64"), "A", ["9007199254740993", None]),
        (pandas.array([2**40, NA], "Int64"), "A + 1", [2**40 + 1, None]),
        (pandas.array([0.5, NA], "Float64"), "A * 2", [1, None]),
        ([True, False], "not A", [False, True]),
        (pandas.array([True, NA], "boolean"), "not A", [False, None]),
        ([None, True], "not A", [None, False]),
        (pandas.Series([1, None, 3], dtype=object), "A / 2", [0, None, 1]),
        (pandas.Series([1, NA, decimal.Decimal("2.5")], dtype=object), "A * 2", [2, None, 5]),
        ([None, "é", "", numpy.nan, NA, "a longer text"], "A + '!'", [None, "é!", "!", None, None, "a longer text!"]),
        (pandas.array(["a", NA], "string"), "upper(A)", ["A", None]),
        (pandas.Categorical(["SB", None, "PJ"]), "A in 'SB,SW'", [True, None, False]),
        (pandas.Categorical([3, None, 5]), "A / 2", [1, None, 2]),
        (pandas.to_datetime(["2026-01-02", None]), "A", ["2026-01-02", None]),
        ([None, None], "A > 5", [None, None]),
        (["a,b"], "split(A)", [["a", "b"]]),
        (pandas.Series([], dtype=object), "A + 'x'", []),
    ],
)
def test_column_types(column, source, expected):
    assert values(source, column) == expected


def test_a_result_is_on_the_frames_index_with_a_dtype_that_its_type_decides():
    frame = pandas.DataFrame({"A": [1, 2, 3, 4], 7: 1.0}, index=list("zxzy")).iloc[::2]
    for source, expected, dtype in [
        ("A > 1", [False, True], "boolean"),
        ("A + row()", [1, 4], "Int64"),
        ("A + column('7')", [2, 4], "float64"),
        ("'n'", ["n", "n"], object),
    ]:
        assert_series_equal(pql.evaluate(source, frame), pandas.Series(expected, ["z", "z"], dtype))


def test_where_agrees_with_the_command():
    frame = pandas.read_csv(STANDS)
    condition = "not (AGE < 80) and SPECIES in 'SB,PJ,BF' and AREA * VPH > 1000"
    assert_frame_equal(
        pql.where(frame, condition), frame[frame.ID.isin([row["ID"] for row in records(STANDS, "--where", condition)])]
    )
    assert len(pql.where(frame, pql.compile("ID > 10", frame))) == 2


def test_a_wide_value_in_the_last_row_decides_the_type_of_all():
    frame = pandas.DataFrame({"A": [3] * 70_000 + [2**40]})
    assert pql.evaluate("A / 2", frame).iloc[[0, -1]].tolist() == [1.5, 2**39]


@pytest.mark.parametrize("categories", [3, 300, 40_000])
def test_where_agrees_with_pandas_on_codes_of_each_width_and_rare_gaps(categories):
    rows = numpy.arange(100_003)
    codes = pandas.Series([f"{i % categories:x}" if i % 1000 else None for i in rows], dtype="category")
    frame = pandas.DataFrame({"K": codes, "X": numpy.where(rows % 70_001 == 70_000, numpy.nan, rows % 7)})
    wanted = frame[frame.K.notna() & (frame.K != "1") & (frame.X < 5)]
    assert_frame_equal(pql.where(frame, "K != '1' and not (X >= 5)", ignore="compared-with-null"), wanted)
    assert pql.evaluate("K + ''", frame).tolist() == codes.astype(object).where(codes.notna(), None).tolist()
    assert pql.where(frame, "isnull(X)").index.tolist() == [70_000]


def test_many_slices_agree_with_pandas():
    chance = numpy.random.default_rng(1)
    size = 100_003
    frame = pandas.DataFrame(
        {
            "I": chance.integers(0, 200, size),
            "X": numpy.where(chance.random(size) < 0.1, numpy.nan, chance.random(size)),
            "S": chance.choice(["SB", "PJ", "Érable"], size).astype(object),
        }
    )
    frame["C"] = frame.S.astype("category")
    assert_frame_equal(
        pql.where(frame, "I >= 80 and X > 0.5 and S = C and C != 'PJ'"),
        frame.query("I >= 80 and X > 0.5 and C != 'PJ'"),
    )
    assert_series_equal(pql.evaluate("I * X", frame), frame.I * frame.X)


@pytest.mark.parametrize(
    "source, column, kind, row",
    [
        ("1 / A", [1] * 40000 + [0], "evaluation", 40000),
        ("A", ["a", 1], "type", None),
        ("A", [1, "a"], "type", None),
        ("A", [object()], "type", None),
        ("A", [1j], "type", None),
        ("A", pandas.to_timedelta([1], "s"), "type", None),
        ("A", pandas.Series(["\ud800"], dtype=object), "data", None),
    ],
)
def test_errors(source, column, kind, row):
    with pytest.raises(pql.Error) as caught:
        values(source, column)
    assert (caught.value.kind, caught.value.row) == (kind, row)


def test_a_compiled_expression_checks_each_frame():
    half = pql.compile("A / 2", {"B": str, "A": int})
    assert half.evaluate(pandas.DataFrame({"A": [3]})).tolist() == [1]
    assert half.evaluate(pandas.DataFrame({"A": [numpy.nan]})).isna().all()
    for column in ([2**31], [1.5], ["1"]):
        with pytest.raises(pql.Error, match="was compiled as integer"):
            half.evaluate(pandas.DataFrame({"A": column}))
    with pytest.raises(pql.Error, match="a boolean is needed"):
        pql.where(pandas.DataFrame({"A": [3]}), half)


def test_numeric_columns_are_not_copied():
    frame = pandas.DataFrame({"X": numpy.ones(1_000_000), "I": numpy.ones(1_000_000, "int64")})
    tracemalloc.start()
    pql.evaluate("X > I", frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4_000_000


def test_the_gil_is_released():
    """With thread switches off, the watcher can only see the flag if the evaluation lets it run."""
    program = pql.compile("length(format('%.3f', X))", {"X": float})._program
    size = 300_000
    frame = pql._native.Frame(size, [("X", ("g", numpy.ones(size), None, None, b""))])
    arguments = frame, 0, numpy.empty(size, "int64"), numpy.empty(size, bool)
    started, state, seen = threading.Event(), ["before"], []
    watcher = threading.Thread(target=lambda: (started.wait(), seen.append(state[0])))
    watcher.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        started.set()
        state[0] = "during"
        while not seen and len(state) < 100:
            program.compiled.evaluate_scalars(*arguments)
            state.append("again")
        state[0] = "after"
    finally:
        sys.setswitchinterval(interval)
    watcher.join()
    assert seen == ["during"]


def test_a_decimal_without_decimals_is_whole_as_in_arrow():
    assert values("A / 2", [decimal.Decimal(7)]) == [3] and values("A / 2", [decimal.Decimal("7.0")]) == [3.5]


def test_an_empty_column_of_floats_may_be_compared_with_text():
    frame = pandas.DataFrame({"N": [1, 2], "NOTE": [numpy.nan] * 2})
    assert pql.where(frame, "NOTE = 'burnt' or N = 2").N.tolist() == [2]
    assert pql.query(frame, where="NOTE != 'burnt'").to_pandas().N.tolist() == [1, 2]
    assert pql.query(frame).to_pandas().NOTE.dtype == float
    with pytest.raises(pql.Error):
        pql.query(frame.fillna(1.5), where="NOTE = 'burnt'")


def test_the_classes_of_cut_are_their_labels():
    frame = pandas.DataFrame({"CLASS": pandas.cut([0.3, 0.6, 0.7, 0.1, 2], [0, 0.25, 0.5, 1])})
    assert len(pql.where(frame, "CLASS = '(0.5, 1.0]'")) == 2
    groups = pql.query(frame, where="CLASS != ''", by="CLASS", count=True).to_pandas()
    assert groups.values.tolist() == [["(0.0, 0.25]", 1], ["(0.25, 0.5]", 1], ["(0.5, 1.0]", 2]]


@pytest.mark.parametrize("more", [{}, dict(sort="N")])
def test_a_timedelta_is_carried_along(more):
    spans = pandas.to_timedelta(["36:00:00.000000001", None, "-00:00:01.5"])
    found = pql.query(pandas.DataFrame({"N": [1, 2, 3], "T": spans}), where="N > 0", **more).to_pandas()
    assert found["T"].equals(pandas.Series(spans))
