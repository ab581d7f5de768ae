"""Times contenders in turn, checks that their answers agree, and prints tables in Markdown."""
import math
import statistics
from typing import Callable

from measure import Bench, Sample, Word

FILTER = "AGE >= 80 and SPECIES in 'SB,PJ,BF' and AREA*VOL > 500"
SQL_FILTER = "AGE >= 80 AND SPECIES IN ('SB', 'PJ', 'BF') AND AREA * VOL > 500"
COUNT: list[Word] = ["--where", FILTER, "--count"]

Contenders = dict[str, Callable[[], Sample]]


def median(samples: list[Sample]) -> Sample:
    peaks = [sample.megabytes for sample in samples if sample.megabytes is not None]
    return Sample(statistics.median(sample.seconds for sample in samples), samples[0].answer, max(peaks, default=None))


def require_agreement(title: str, results: dict[str, Sample]) -> None:
    ours = next(iter(results.values())).answer
    for name, sample in results.items():
        if not ours or len(sample.answer) != len(ours) or not all(map(math.isclose, sample.answer, ours)):
            raise SystemExit(f"{title}: {name} answers {sample.answer}, but pql answers {ours}")


def race(bench: Bench, contenders: Contenders, rounds: int, digest: str = "") -> dict[str, Sample]:
    """With a `digest` of peers.py, the answer is taken from the file that each contender writes."""
    samples: dict[str, list[Sample]] = {name: [] for name in contenders}
    for turn in range(rounds):
        for name, contender in contenders.items():
            samples[name].append(contender())
            if digest and turn == 0:
                samples[name][0].answer = bench.peer("duckdb", digest, bench.output).answer
    return {name: median(taken) for name, taken in samples.items()}


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*titles: str) -> None:
    print()
    print_row(*titles)
    print("|---" * len(titles) + "|")
