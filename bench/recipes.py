"""A land base as a recipe, and volumes from a yield table, beside Polars."""

import csv
import json
import shutil
import zlib
from pathlib import Path

from compare import print_heading, print_row, race, require_agreement
from measure import KEEP_FREED_MEMORY, Bench, Sample, Word, run

HERE = Path(__file__).parent
YIELD_RECIPE = """from inventory.csv
table yields = yields.csv
sum AREA * lookupcurve(tablecurve('yields', 'CURVE', ID % 1000, 'AGE', 'VOLUME'), AGE)
output out/volume.csv
"""


def write_inputs(bench: Bench) -> Path:
    folder = bench.home / "data" / "recipe"
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "out").mkdir(parents=True)
    (folder / "inventory.csv").symlink_to(bench.data("csv", 5_000_000))
    shutil.copy(HERE / "landbase.pql", folder / "recipe.pql")
    (folder / "yield.pql").write_text(YIELD_RECIPE)
    ends = ["", 5.0, 10.0, 15.0, 20.0, ""]
    units = [
        f"{group},{ends[i]},{ends[i + 1]},{group}-{i},{110 - 10 * i}\n"
        for group in ("Spruce", "Pine", "Hardwood", "Other")
        for i in range(5)
    ]
    (folder / "units.csv").write_text("GROUP,SITE_MIN,SITE_MAX,UNIT,MIN_AGE\n" + "".join(units))
    points = (
        f"{curve},{age},{(100 + curve % 317) * age / (age + 40 + curve % 53):.1f}\n"
        for curve in range(1000)
        for age in range(0, 310, 10)
    )
    (folder / "yields.csv").write_text("CURVE,AGE,VOLUME\n" + "".join(points))
    return folder


def numbers_in(folder: Path) -> list[float]:
    """Every cell of the summaries, and the fragments' columns summed with weights that depend on the row."""

    def number(cell: str) -> float:
        return float(cell) if cell[:1].isdigit() else zlib.crc32(cell.encode())

    found: list[float] = []
    for path in sorted(folder.iterdir()):
        with open(path, newline="") as file:
            rows = csv.reader(file)
            sums = [0.0] * len(next(rows))
            if path.name != "fragments.csv":
                found += [number(cell) for row in rows for cell in row]
                continue
            for position, row in enumerate(rows):
                sums = [total + number(cell) * (position % 97 + 1) for total, cell in zip(sums, row)]
            found += sums
    return found


def compare_recipes(bench: Bench, rounds: int) -> None:
    folder = write_inputs(bench)
    answers: dict[tuple[str, str], list[float]] = {}
    best_forms: dict[str, list[Word]] = {}

    def with_answer(sample: Sample, workload: str, contender: str) -> Sample:
        if (workload, contender) not in answers:
            answers[workload, contender] = numbers_in(folder / "out")
        return Sample(sample.seconds, answers[workload, contender], sample.megabytes)

    def ours(workload: str) -> Sample:
        for old in (folder / "out").iterdir():
            old.unlink()
        return with_answer(run([bench.program, "run", folder / f"{workload}.pql"])[0], workload, "pql")

    def peer(workload: str) -> Sample:
        script: list[Word] = [bench.home / "peers" / "venv" / "bin" / "python", "-B", HERE / "recipe_peer.py"]
        script += [workload, folder, str(bench.threads), *best_forms.get(workload, [])]
        sample, text = run(script, KEEP_FREED_MEMORY)
        sample.seconds, form = json.loads(text)
        best_forms[workload] = [str(form)]
        return with_answer(sample, workload, "peer")

    print_heading("Of 5 million stands", "pql", "Peer", "Times faster", "Target", "Peak memory of pql", "Of the peer")
    for workload, title, max_megabytes in [
        ("recipe", "20 rules, a range join, 3 checks, a netdown of 7 steps, the fragments and 5 summaries", 256),
        ("yield", "Each stand's volume from a long table of 1,000 curves, summed", None),
    ]:
        results = race(bench, {"pql": lambda: ours(workload), "the peer": lambda: peer(workload)}, rounds)
        require_agreement(title, results)
        mine, theirs = results.values()
        ratio = theirs.seconds / mine.seconds
        is_met = ratio >= 3 and (max_megabytes is None or (mine.megabytes or 0) <= max_megabytes)
        target = "3" + (f", in {max_megabytes} MB" if max_megabytes else "") + ("" if is_met else ", missed")
        cells = [f"{mine.seconds:.3g} s", f"{theirs.seconds:.3g} s", f"{ratio:.1f}", target]
        print_row(title, *cells, f"{mine.megabytes:.0f} MB", f"{theirs.megabytes:.0f} MB")
    shutil.rmtree(folder / "out")
