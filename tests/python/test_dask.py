import dask
import dask.dataframe
import numpy
import pandas
import pql
import pytest
from distributed import Client, LocalCluster
from libraries import require
from pandas.testing import assert_frame_equal, assert_series_equal


@pytest.fixture(scope="module", autouse=True)
def cluster(tmp_path_factory):
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            local_directory=str(tmp_path_factory.mktemp("workers")),
        ) as workers,
        Client(workers) as client,
    ):
        assert len(client.scheduler_info()["workers"]) == 2
        yield


@pytest.fixture(scope="module")
def frames():
    size = 1000
    whole = pandas.DataFrame(
        {
            "AGE": numpy.arange(size) % 200,
            "AREA": numpy.where(numpy.arange(size) % 7 == 0, numpy.nan, 1.5),
            "SP": [None] * 400 + ["SB", "PJ", "PO"] * 200,
            # Only the last partition shows what these are.
            "WIDE": [1] * (size - 1) + [3_000_000_000],
            "CODE": [1] * (size - 1) + [2**53 + 1],
        },
        index=numpy.arange(size) * 2,
    )
    whole["KIND"] = whole.SP.astype("category")
    return whole, dask.dataframe.from_pandas(whole, npartitions=4)


@pytest.mark.parametrize(
    "source", ["AGE * AREA", "AGE / 2", "SP + AGE", "KIND in 'SB,PJ'", "WIDE / 2", "CODE + 1", "row()", "random()", "1"]
)
def test_evaluate_agrees_with_pandas(frames, source):
    whole, parts = frames
    assert_series_equal(pql.evaluate(source, parts, seed=3).compute(), pql.evaluate(source, whole, seed=3))


def test_where_agrees_with_pandas_also_after_a_filter(frames):
    whole, parts = frames[1].compute(), frames[1]
    first, second = "AGE ge 80 and SP in 'SB,PJ'", pql.compile("row() % 3 = 0 and random() < 0.5", parts)
    assert_frame_equal(pql.where(pql.where(parts, first), second).compute(), pql.where(pql.where(whole, first), second))


def test_nothing_runs_until_it_is_computed(frames):
    def refuse(*arguments, **keywords):
        raise AssertionError("something was computed")

    with dask.config.set(scheduler=refuse):
        result = pql.evaluate("WIDE + row() > AGE", frames[1])
        assert result.dtype == "boolean" and result.divisions == frames[1].divisions
        with pytest.raises(pql.Error, match="cannot compare"):
            pql.where(frames[1], "SP > 5")


def test_an_error_on_a_worker_keeps_its_kind(frames):
    with pytest.raises(pql.Error) as caught:
        pql.evaluate("1 / (AGE - 199)", frames[1]).compute()
    assert caught.value.kind == "evaluation"


@pytest.mark.parametrize(
    "values, source, expected",
    [
        ([1, 2, 1, 2], "A + 1", [2, 3, 2, 3]),
        ([1, 2, 3, 4], "A > 2", [False, False, True, True]),
        ([1.5, 2, 1, 2], "A * 2", [3, 4, 2, 4]),
        (["a", "b", "a", "b"], "A + 1", ["a1", "b1", "a1", "b1"]),
    ],
)
def test_unknown_categories(values, source, expected):
    parts = dask.dataframe.from_pandas(pandas.DataFrame({"A": values}), npartitions=2).astype("category")
    assert not parts.A.cat.known
    result = pql.evaluate(source, parts)
    assert result.compute().tolist() == expected
    assert result.dtype == result.compute().dtype


def test_a_list_stays_a_list(frames):
    assert pql.evaluate("{AGE, 1}", frames[1]).compute().tolist()[:2] == [[0, 1], [1, 1]]


def test_a_result_is_aligned_even_if_the_index_repeats_and_partitions_are_empty():
    whole = pandas.DataFrame({"A": numpy.arange(100)}, index=numpy.arange(100) % 3)
    parts = dask.dataframe.from_pandas(whole, npartitions=10, sort=False)
    whole, parts = (pql.where(frame, "A >= 20 and (A < 50 or A >= 70)") for frame in (whole, parts))
    assigned = parts.assign(N=pql.evaluate("row() * 1000 + A", parts))
    assert not [key for key in map(str, dict(assigned.dask)) if "shuffle" in key]
    assert assigned.compute().N.tolist() == pql.evaluate("row() * 1000 + A", whole).tolist()
    assert pql.evaluate("row()", parts).partitions[8].compute().tolist() == list(range(40, 50))


def test_the_partitions_of_parquet_stay_aligned_when_they_are_fused(tmp_path):
    require("pyarrow")
    whole = pandas.DataFrame({"A": numpy.arange(800), **{f"X{i}": 0.5 for i in range(20)}})
    whole["OK"] = pandas.array([True, None, False, True] * 200, "bool[pyarrow]")
    dask.dataframe.from_pandas(whole, npartitions=8).to_parquet(tmp_path / "parts")
    parts = dask.dataframe.read_parquet(tmp_path / "parts", calculate_divisions=True)[["A", "OK"]]
    result = pql.evaluate("if(OK, row() + A, -1)", parts)
    assert result.divisions == parts.divisions
    expected = pql.evaluate("if(OK, row() + A, -1)", whole)
    assert parts.assign(N=result).compute().N.tolist() == expected.tolist()
    assert result.loc[700:].compute().tolist() == expected.loc[700:].tolist()
    wide = dask.dataframe.read_parquet(tmp_path / "parts")
    assert wide[pql.evaluate("A > 797", wide)].A.compute().tolist() == [798, 799]
    assert wide[pql.evaluate("row() > 797", wide)].X1.sum().compute() == 1
    assert (wide.X0 * pql.evaluate("A + 1", wide)).sum().compute() == 800 * 801 / 4
    with pytest.raises(pql.Error, match="optimization.tune.active"):
        result.partitions[0].compute()
    with dask.config.set({"optimization.tune.active": False}):
        assert result.partitions[1].compute().tolist() == expected[100:200].tolist()


def test_tables_and_functions_reach_the_workers(frames):
    whole, parts = frames
    more = dict(
        tables={"t": pandas.DataFrame({"K": range(200), "V": numpy.arange(200) / 2})}, functions={"up": lambda x: x + 1}
    )
    source = "up(tablemap('t', 'K', AGE, 'V'))"
    assert pql.evaluate(source, parts, **more).compute().tolist() == (whole.AGE / 2 + 1).tolist()
