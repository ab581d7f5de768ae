"""pql.exe under Wine, beside the program for Linux."""
import copy
import os
from functools import partial
from pathlib import Path

from compare import COUNT, FILTER, print_heading, print_row, race, require_agreement
from measure import Bench, Word


def compare_windows(bench: Bench, rounds: int) -> None:
    wine = copy.copy(bench)
    wine.runner, wine.program = ["wine"], Path(os.environ["PQL_EXE"])
    table = bench.data("csv", 5_000_000)
    writing: list[Word] = ["--where", FILTER, "-o", bench.output]
    print_heading("Workload", "Linux", "Under Wine", "Times as long", "Target")
    for title, path, arguments, most in [
        ("CSV: count F", table, COUNT, 2),
        ("CSV: write the rows of F", table, writing, None),
        ("dBase, 2 million rows: count F", bench.data("dbf", 2_000_000), COUNT, None),
        ("CSV of 200 rows: count F", bench.data("csv", 200), COUNT, None),
    ]:
        contenders = {"pql": partial(bench.pql, path, arguments), "Wine": partial(wine.pql, path, arguments)}
        # Wine's start varies a good deal.
        digest = "digest" if arguments is writing else ""
        results = race(bench, dict(contenders), 4 * rounds if most else rounds, digest)
        require_agreement(title, results)
        linux, windows = (sample.seconds for sample in results.values())
        target = "" if most is None else f"at most {most}{'' if windows <= most * linux else ', missed'}"
        print_row(title, f"{linux:.3g} s", f"{windows:.3g} s", f"{windows / linux:.1f}", target)
