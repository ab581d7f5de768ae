"""Times pql.where beside DataFrame.query with numexpr, and prints the medians as JSON: frames.py CSV FILTER ROUNDS"""
import json
import statistics
import sys
import time
from typing import Any, Callable, Sequence

import pandas
import pql

QUERY = "AGE >= 80 and SPECIES in ['SB', 'PJ', 'BF'] and AREA * VOL > 500"


def race(frame: Any, condition: str, rounds: int) -> list[float]:
    kept = pql.where(frame, condition).index.to_numpy()
    contenders: list[Callable[[], Any]] = [
        lambda: pql.where(frame, condition),
        lambda: frame.query(QUERY, engine="numexpr"),
        lambda: frame.take(kept),
    ]
    pandas.testing.assert_frame_equal(contenders[0](), contenders[1]())
    return median_times(contenders, rounds)


def median_times(contenders: Sequence[Callable[[], Any]], rounds: int) -> list[float]:
    seconds: list[list[float]] = [[] for _ in contenders]
    for _ in range(rounds):
        for contender, taken in zip(contenders, seconds):
            start = time.perf_counter()
            result = contender()
            taken.append(time.perf_counter() - start)
            del result
    return [statistics.median(taken) for taken in seconds]


def main(path: str, condition: str, rounds: str) -> None:
    whole = pandas.read_csv(path)
    used = whole[["SPECIES", "AGE", "AREA", "VOL"]]
    frames = {
        "F's four columns": used,
        "The same, with `SPECIES` categorical": used.astype({"SPECIES": "category"}),
        "All twelve columns": whole,
    }
    print(json.dumps({title: race(frame, condition, int(rounds)) for title, frame in frames.items()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
