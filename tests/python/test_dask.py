import dask
import dask.dataframe
import numpy
import pandas
import pql
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal, assert_series_equal


@pytest.fixture(scope="module", autouse=True)
def cluster(tmp_path_factory):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(tmp_path_factory.mktemp("workers")),
    ) as workers, Client(workers) as client:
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
    whole, parts = frames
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
