"""Runs pql and its peers once, and reports what each took and answered."""

import json
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence, Union

Word = Union[str, Path]

# Otherwise Polars gives each large array back to the system, and getting it anew can cost more than its work.
KEEP_FREED_MEMORY = {"_RJEM_MALLOC_CONF": "dirty_decay_ms:-1,muzzy_decay_ms:-1"}


@dataclass
class Sample:
    seconds: float
    answer: list[float]
    megabytes: Optional[float] = None


def run(
    command: Sequence[Word], environment: Optional[dict[str, str]] = None, quietly: bool = False
) -> tuple[Sample, str]:
    # GNU time, since a child of this process would start with this process's memory as its peak.
    with tempfile.NamedTemporaryFile("r") as report:
        start = time.perf_counter()
        text = subprocess.run(
            ["/usr/bin/time", "-f", "%M", "-o", report.name, *command],
            check=True,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quietly else None,
            env={**os.environ, **(environment or {})},
        ).stdout
        return Sample(time.perf_counter() - start, [], int(report.read()) * 1024 / 1e6), text


class Bench:
    def __init__(self, build: Path, home: Path) -> None:
        self.build = build
        self.home = home
        self.program = build / "pql"
        # What runs the program, if it is for another system.
        self.runner: list[Word] = []
        self.output = home / "data" / "output.csv"
        self.joined = home / "data" / "prices.csv"
        self.threads = len(os.sched_getaffinity(0))
        self.best_forms: dict[tuple[str, str, Path], list[str]] = {}

    def data(self, form: str, rows: int, name: str = "") -> Path:
        """The file is written if it is new, and read so that it is in the page cache."""
        path = self.home / "data" / (name or f"{form}-{rows}.{'csv' if form in ('csv', 'untidy') else 'dbf'}")
        if not path.exists():
            with open(path.with_suffix(".part"), "wb") as file:
                subprocess.run([self.build / "bench" / "pql_inventory", form, str(rows)], stdout=file, check=True)
            path.with_suffix(".part").rename(path)
        subprocess.run(["cat", path], stdout=subprocess.DEVNULL, check=True)
        return path

    def pql(
        self,
        path: Path,
        arguments: Sequence[Word],
        environment: Optional[dict[str, str]] = None,
        columns: Sequence[int] = (-1,),
    ) -> Sample:
        """The whole process is timed. The answer is in these columns of what it prints."""
        self.output.unlink(missing_ok=True)
        # A join warns of the rows without a partner.
        sample, text = run([*self.runner, self.program, "query", path, *arguments], environment, "--join" in arguments)
        sample.answer = [float(line.split(",")[column]) for line in text.splitlines()[1:] for column in columns]
        return sample

    def pql_into_pipe(self, path: Path, arguments: Sequence[Word]) -> Sample:
        self.output.unlink(missing_ok=True)
        return run(["sh", "-c", '"$@" | cat > "$0"', self.output, self.program, "query", path, *arguments])[0]

    def peer(self, engine: str, workload: str, path: Path, threads: Optional[int] = None) -> Sample:
        python = self.home / "peers" / "venv" / "bin" / "python"
        script: list[Word] = [python, "-B", Path(__file__).with_name("peers.py")]
        form = self.best_forms.get((engine, workload, path), [])
        sample, text = run(
            [*script, engine, workload, path, self.joined, self.output, str(threads or self.threads), *form],
            KEEP_FREED_MEMORY if engine == "polars" else {},
        )
        result = json.loads(text)
        self.best_forms[engine, workload, path] = [str(result["form"])]
        return Sample(result["seconds"], result["answer"], sample.megabytes)

    def gdal_values(self, path: Path, values: str, condition: str = "", *more: str) -> Sample:
        sql = f'SELECT {values} FROM "{path.stem}"' + (f" WHERE {condition}" if condition else "")
        sample, text = run(["ogrinfo", "-q", "-ro", path, "-sql", sql, *more])
        sample.answer = [float(number) for number in re.findall(r"\) = (\S+)", text)]
        return sample

    def gdal_count(self, path: Path, condition: str) -> Sample:
        return self.gdal_values(path, "COUNT(*)", condition)

    def google(self, pattern: str) -> dict[str, Sample]:
        """Google Benchmark's results by name, in seconds for each item."""
        text = run(
            [
                self.build / "bench" / "pql_bench",
                f"--benchmark_filter={pattern}",
                "--benchmark_format=json",
                "--benchmark_min_time=0.2",
            ]
        )[1]
        return {
            entry["name"]: Sample(1 / entry["items_per_second"], [entry.get("answer", 0)])
            for entry in json.loads(text)["benchmarks"]
        }
