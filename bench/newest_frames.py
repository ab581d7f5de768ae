"""Times the package beside the newest Polars, pandas and GeoPandas: newest_frames.py CSV SHAPEFILE ROUNDS

It prints the median times of pql and its peer as JSON.
"""
import json
import os
import sys
from typing import Any, Callable, Iterator

import pql
from compare import FILTER, SQL_FILTER
from frames import QUERY, median_times

Row = tuple[str, str, float, list[float]]


def masks(path: str, rounds: int) -> Iterator[Row]:
    os.environ["POLARS_MAX_THREADS"] = "1"
    import polars

    frame = polars.read_csv(path, columns=["AGE", "SPECIES", "AREA", "VOL"]).rechunk()
    age, species, area, volume = map(polars.col, ("AGE", "SPECIES", "AREA", "VOL"))
    codes = ["SB", "PJ", "BF"]
    for peer, target, membership in [
        ("Polars, with `is_in`", 2, species.is_in(codes)),
        ("Polars, with three `==`", 2, polars.any_horizontal(species == code for code in codes)),
    ]:
        condition = (age >= 80) & membership & (area * volume > 500)
        contenders: list[Callable[[], Any]] = [
            lambda: pql.evaluate(FILTER, frame),
            lambda: frame.select(condition).to_series(),
        ]
        if not contenders[0]().equals(contenders[1]()):
            raise SystemExit("the masks differ")
        yield "F's mask on a Polars frame, one thread each", peer, target, median_times(contenders, 3 * rounds)


def reading(table: str, shapes: str, rounds: int) -> Iterator[Row]:
    import geopandas.testing
    import pandas

    def filtered_by_pandas() -> Any:
        return pandas.read_csv(table, engine="pyarrow").query(QUERY)

    contenders = [lambda: pql.query(table, where=FILTER).to_pandas(), filtered_by_pandas]
    pandas.testing.assert_frame_equal(contenders[0](), contenders[1]().reset_index(drop=True))
    yield "The rows of F, from the CSV into pandas", "`read_csv` and `query`", 5, median_times(contenders, rounds)

    contenders = [
        lambda: pql.query(shapes, where=FILTER).to_geopandas(),
        lambda: geopandas.read_file(shapes, where=SQL_FILTER),
    ]
    geopandas.testing.assert_geodataframe_equal(contenders[0](), contenders[1](), check_dtype=False)
    yield "The same, from the shapefile into GeoPandas", "`read_file(where=...)`", 3, median_times(contenders, rounds)


if __name__ == "__main__":
    print(json.dumps([*masks(sys.argv[1], int(sys.argv[3])), *reading(sys.argv[1], sys.argv[2], int(sys.argv[3]))]))
