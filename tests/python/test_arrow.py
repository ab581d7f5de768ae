"""Polars, pyarrow, and the columns of pandas that Arrow backs."""

import datetime
import decimal
import random

import pandas
import pql
import pytest
from libraries import require
from program import STANDS

polars, pyarrow = require("polars"), require("pyarrow")

LIBRARIES = {
    "pyarrow": lambda table: table,
    "polars": lambda table: polars.from_arrow(table, rechunk=False),
    "pandas": lambda table: table.to_pandas(types_mapper=pandas.ArrowDtype),
}


def listed(column):
    if isinstance(column, pandas.Series):
        return [None if value is pandas.NA or value != value else value for value in column]
    return column.to_pylist() if isinstance(column, pyarrow.ChunkedArray) else column.to_list()


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(
    "values, type, source, expected",
    [
        ([True, None, False], "bool", "not A", [False, None, True]),
        ([3, None], "int8", "A / 2", [1, None]),
        ([3, 2**32 - 1], "uint32", "A / 2", [1.5, 2**31 - 0.5]),
        ([3, None, 2**53 + 1], "int64", "A", ["3", None, str(2**53 + 1)]),
        ([3, 2**64 - 1], "uint64", "A", ["3", str(2**64 - 1)]),
        ([17.3, None], "float32", "A", [17.3, None]),
        (["é", None, ""], "large_string", "A + '!'", ["é!", None, "!"]),
        ([decimal.Decimal("1.25"), None], pyarrow.decimal128(5, 2), "A * 2", [2.5, None]),
        ([decimal.Decimal(3), None], pyarrow.decimal128(5, 0), "A / 2", [1, None]),
        ([datetime.date(2026, 1, 2), None], "date32", "A", ["2026-01-02", None]),
        ([None, None], "null", "A > 5", [None, None]),
        (["a,b", None], "string", "split(A)", [["a", "b"], None]),
        ([], "string", "A + 'x'", []),
    ],
)
def test_column_types(library, values, type, source, expected):
    table = pyarrow.table({"A": pyarrow.array(values, type), "unused": pyarrow.nulls(len(values), "duration[ms]")})
    assert listed(pql.evaluate(source, LIBRARIES[library](table))) == expected


def test_each_library_gets_its_own_kind_back():
    table = pyarrow.table({"A": [1, 2, None, 4]})
    assert pql.evaluate("A * 2", table).equals(pyarrow.chunked_array([[2, 4, None, 8]]))
    assert pql.where(table, "A > 1").equals(pyarrow.table({"A": [2, 4]}))
    assert pql.where(table.to_batches()[0], "A > 1").equals(pyarrow.record_batch({"A": [2, 4]}))
    frame = polars.from_arrow(table)
    assert pql.evaluate("A * 2", frame).equals(polars.Series([2, 4, None, 8]), check_dtypes=True)
    assert pql.where(frame, "A > 1").equals(polars.DataFrame({"A": [2, 4]}))
    assert pql.evaluate("row()", frame).to_list() == [0, 1, 2, 3]
    assert pql.evaluate("A > 1", frame.clear()).dtype == polars.Boolean
    assert pql.evaluate("curve(0, A)", frame).to_list()[1:3] == [[[0, 2]], None]
    assert pql.compile("A / 2", frame.schema).evaluate(table).to_pylist() == [0, 1, None, 2]


def in_pieces(chance, values, type):
    """Chunks of odd sizes, each a slice of a longer array."""
    cuts = sorted([0, len(values), *(chance.randrange(len(values)) for _ in range(3))])
    pieces = []
    for start, end in zip(cuts, cuts[1:]):
        before = chance.randrange(min(start, 20) + 1)
        array = pyarrow.array(values[slice(start - before, end + chance.randrange(3))], type)
        pieces.append(array.slice(before, end - start))
    return pyarrow.chunked_array(pieces, type)


@pytest.mark.parametrize("seed", range(24))
def test_every_layout_agrees_with_plain_values(seed):
    chance = random.Random(seed)
    size = chance.choice([5, 70, 9000])
    words = ["SB", "PJ", "", "twelve bytes"] + chance.choice([[], ["Érable"], ["more than twelve bytes"]])
    text_type = [
        pyarrow.string(),
        pyarrow.large_string(),
        pyarrow.string_view(),
        pyarrow.dictionary(pyarrow.int8(), pyarrow.string()),
    ][seed % 4]
    gap = chance.choice([0, 0.1])
    makers = {
        "S": (lambda: chance.choice(words), text_type),
        "I": (lambda: chance.randrange(100), chance.choice(["int8", "uint16", "int32", "int64"])),
        "X": (lambda: chance.randrange(1000) / 10, chance.choice(["float32", "float64"])),
        "B": (lambda: chance.random() < 0.5, "bool"),
    }
    plain = {name: [None if chance.random() < gap else makers[name][0]() for _ in range(size)] for name in makers}
    table = pyarrow.table({name: in_pieces(chance, plain[name], type) for name, (_, type) in makers.items()})
    for source in ("S + I", "S in 'SB,PJ' or B", "I * X + 0.5", "isnull(S) or S = 'twelve bytes'"):
        compiled = pql.compile(source, {"S": str, "I": int, "X": float, "B": bool})
        expected = [compiled.evaluate(dict(zip(plain, row))) for row in zip(*plain.values())]
        assert listed(compiled.evaluate(table)) == expected
        assert listed(compiled.evaluate(LIBRARIES["polars"](table))) == expected
    assert pyarrow.table(pql.query(table)).to_pydict() == table.to_pydict()


def test_nothing_is_copied_on_the_way_in():
    table = pyarrow.table({"S": pyarrow.array(["SB"] * 1_000_000, "large_string"), "I": range(1_000_000)})
    for frame in (table, table.to_pandas()):
        pool, before = pyarrow.proxy_memory_pool(pyarrow.default_memory_pool()), pyarrow.default_memory_pool()
        pyarrow.set_memory_pool(pool)
        try:
            assert len(pql.evaluate("S = 'SB' and I > 5", frame)) == 1_000_000
        finally:
            pyarrow.set_memory_pool(before)
        assert pool.max_memory() < 10_000


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("value", [[1], {"x": 1}, b"x", datetime.timedelta(1)], ids=repr)
def test_a_column_of_another_type_is_named(library, value):
    frame = LIBRARIES[library](pyarrow.table({"ODD": [value]}))
    for call in (lambda: pql.evaluate("isnull(ODD)", frame), lambda: pql.query(frame, where="isnull(ODD)")):
        with pytest.raises(pql.Error, match="the column ODD") as caught:
            call()
        assert caught.value.kind == "type"


def test_string_views_can_be_filtered_and_a_lazy_frame_cannot():
    frame = polars.DataFrame({"A": ["a", "b"], "L": [["x"], ["y"]]})
    table = pyarrow.table(frame)
    assert pql.where(table, pql.compile("A = 'b'", table.schema)).equals(table.slice(1))
    with pytest.raises(pql.Error, match="collect"):
        pql.where(frame.lazy(), "A = 'b'")


def test_objects_in_polars_matter_only_when_they_are_used():
    frame = polars.DataFrame({"A": [1], "ODD": polars.Series([object()], dtype=polars.Object)})
    assert len(pql.where(frame, "A = 1")) == len(pql.query(frame, select="A")) == 1
    for call in (lambda: pql.evaluate("ODD", frame), lambda: pql.query(frame)):
        with pytest.raises(pql.Error, match="ODD.*Object"):
            call()


def test_an_error_counts_rows_across_chunks():
    table = pyarrow.table({"A": pyarrow.chunked_array([[1] * 5000, [1, 0]])})
    with pytest.raises(pql.Error) as caught:
        pql.evaluate("1 / A", table)
    assert caught.value.row == 5001


def test_a_result_can_be_read_again_and_outlives_its_query():
    result = pql.query(STANDS, where="AGE ge 80")
    first, second, frame = pyarrow.table(result), pyarrow.table(result), result.to_polars()
    del result
    first.validate(full=True)
    assert first.equals(second) and frame["ID"].to_list() == first["ID"].to_pylist() == [1, 4, 6, 8, 10]
    assert pql.query(first.to_reader(), sum="ID").to_polars().item() == 29
