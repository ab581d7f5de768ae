"""Runs one workload on DuckDB or Polars, and prints its time and answer as JSON.

Each is told the column types, is timed inside the process, and gets its best time: of all its forms after a first
run, or of two runs of the form that is named.
"""

import argparse
import json
import os
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable, Optional

TYPES = dict(
    ID=int, STAND=str, FMU=str, SPECIES=str, AGE=int, AREA=float, VOL=float, HT=float, STOCK=float, SC=int, YRORG=int
) | {"LANDTYPE": str}
JOINED_TYPES = {"ID": int, "ZONE": str, "PRICE": float}
CODES = ["SB", "PJ", "BF"]
PATTERN = "S[0-9A-F]*(AB|CD)[0-9].*"

# One way to run a workload. It gives the numbers of the answer, or nothing if it writes a file.
Form = Callable[[], Optional[list[float]]]


def digest_query(path: Path, order: str) -> str:
    """Not a workload: it tells whether two files hold the same rows, with the values of `order` in the same order."""
    texts = "('STAND', 'FMU', 'SPECIES', 'LANDTYPE', 'K', 'G')"
    return f"""
        SELECT sum(hash(t) % 1000003), sum(hash({order}) % 1000003 * n % 1000003)
        FROM (SELECT row_number() OVER () AS n, t FROM (
            SELECT COLUMNS(lambda c: c IN {texts}), round(COLUMNS(lambda c: c NOT IN {texts})::DOUBLE, 6)
            FROM read_csv('{path}', all_varchar = true)) t)"""


def duckdb_forms(job: argparse.Namespace) -> list[Form]:
    import duckdb

    settings = {"threads": job.threads, "autoinstall_known_extensions": False, "autoload_known_extensions": False}
    connection = duckdb.connect(config=settings)
    connection.execute("SET enable_progress_bar = false")
    connection.execute("CREATE TABLE prices AS SELECT i::INT AS KEY, i * 7 % 101 AS PRICE FROM range(2000) t(i)")

    def read(path: Path, types: dict[str, type]) -> str:
        names = {int: "INTEGER", str: "VARCHAR", float: "DOUBLE"}
        columns = {name: names[kind] for name, kind in types.items()}
        return f"read_csv('{path}', auto_detect = false, header = true, columns = {columns})"

    def written(query: str) -> str:
        return f"COPY ({query}) TO '{job.output}'"

    table = read(job.input, TYPES)
    condition = "AGE >= 80 AND SPECIES IN ('SB', 'PJ', 'BF') AND AREA * VOL > 500"
    sql = {
        "count": f"SELECT count(*) FROM {table} WHERE {condition}",
        "write": written(f"FROM {table} WHERE {condition}"),
        "add": written(f"SELECT *, AREA * VOL AS V, FMU || '_' || SPECIES AS K FROM {table}"),
        "group": f"SELECT sum(AREA) FROM {table} WHERE AGE >= 80 GROUP BY SPECIES ORDER BY SPECIES",
        "regex": f"SELECT count(*) FROM {table} WHERE regexp_full_match(STAND, '{PATTERN}')",
        "lookup": f"SELECT sum(PRICE) FROM {table} JOIN prices ON KEY = ID % 2000",
        "groups": written(f"SELECT ID % 1000000 AS G, sum(AREA) AS A FROM {table} GROUP BY G ORDER BY G"),
        "stands": written(f"SELECT STAND, sum(AREA) AS A FROM {table} GROUP BY STAND ORDER BY STAND"),
        "classes": f"""SELECT sum(AREA), sum(VOL * AREA) / sum(AREA) FROM {table}
                       GROUP BY AGE // 20, FMU, SPECIES ORDER BY AGE // 20, FMU, SPECIES""",
        "sort": written(f"FROM {table} ORDER BY VOL"),
        "top": f"FROM {table} ORDER BY VOL DESC LIMIT 10",
        "median": f"SELECT median(VOL) FROM {table} GROUP BY SPECIES ORDER BY SPECIES",
        "join": f"SELECT sum(AREA * PRICE) FROM {table} JOIN {read(job.joined, JOINED_TYPES)} USING (ID)",
        "digest": digest_query(job.input, "t"),
        # The peers order text by its bytes, and pql orders its digits by value.
        "digest_of_stands": digest_query(job.input, "0"),
        "digest_by_volume": digest_query(job.input, "t.VOL"),
    }[job.workload]

    def form() -> list[float]:
        rows = connection.execute(sql).fetchall()
        if job.workload == "top":
            return [row[list(TYPES).index("VOL")] for row in rows]
        return [float(value) for row in rows for value in row]

    return [form]


def polars_forms(job: argparse.Namespace) -> list[Form]:
    os.environ["POLARS_MAX_THREADS"] = str(job.threads)
    import polars as pl

    def scan(path: Path, types: dict[str, type]) -> Any:
        names = {int: pl.Int32, str: pl.String, float: pl.Float64}
        return pl.scan_csv(path, schema={name: names[kind] for name, kind in types.items()})

    def collected(*queries: Any, columns: tuple[str, ...] = ("A",)) -> list[Form]:
        def form(query: Any, engine: str) -> list[float]:
            return [float(value) for row in query.collect(engine=engine).select(columns).rows() for value in row]

        return [partial(form, query, engine) for query in queries for engine in ("in-memory", "streaming")]

    def written(query: Any) -> list[Form]:
        def in_memory() -> None:
            query.collect().write_csv(job.output)

        return [partial(query.sink_csv, job.output), in_memory]

    table = scan(job.input, TYPES)
    if job.workload == "memory":
        table = table.select("AGE", "SPECIES", "AREA", "VOL").collect().rechunk().lazy()
    age, species, area, volume = pl.col("AGE"), pl.col("SPECIES"), pl.col("AREA"), pl.col("AREA") * pl.col("VOL")
    memberships = [species.is_in(CODES), pl.any_horizontal(species == code for code in CODES)]
    filters = [(age >= 80) & membership & (volume > 500) for membership in memberships]
    counts = collected(*(table.select(A=each.sum()) for each in filters))
    classes = table.group_by(age // 20, "FMU", species).agg(A=area.sum(), M=volume.sum() / area.sum())
    joined = table.join(scan(job.joined, JOINED_TYPES), on="ID")
    return {
        "count": counts,
        "memory": counts,
        "write": written(table.filter(filters[0])) + written(table.filter(filters[1])),
        "add": written(table.with_columns(V=volume, K=pl.concat_str("FMU", species, separator="_"))),
        "group": collected(table.filter(age >= 80).group_by(species).agg(A=area.sum()).sort(species)),
        "regex": collected(table.select(A=pl.col("STAND").str.contains(f"^(?:{PATTERN})$").sum())),
        "groups": written(table.group_by(G=pl.col("ID") % 1000000).agg(A=area.sum()).sort("G")),
        "stands": written(table.group_by("STAND").agg(A=area.sum()).sort("STAND")),
        "classes": collected(classes.sort(age, "FMU", species), columns=("A", "M")),
        "sort": written(table.sort("VOL")),
        "top": collected(table.sort("VOL", descending=True).head(10), columns=("VOL",)),
        "median": collected(table.group_by(species).agg(A=pl.col("VOL").median()).sort(species)),
        "join": collected(joined.select(A=(area * pl.col("PRICE")).sum())),
    }[job.workload]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=["duckdb", "polars"])
    parser.add_argument("workload")
    for name in ("input", "joined", "output"):
        parser.add_argument(name, type=Path)
    parser.add_argument("threads", type=int)
    parser.add_argument("form", type=int, nargs="?")
    job = parser.parse_args()
    forms = duckdb_forms(job) if job.engine == "duckdb" else polars_forms(job)
    is_digest = job.workload.startswith("digest")
    results = []
    for form in [0] if is_digest else [0, *range(len(forms))] if job.form is None else [job.form] * 2:
        if not is_digest:
            job.output.unlink(missing_ok=True)
        start = time.perf_counter()
        answer = forms[form]()
        results.append((time.perf_counter() - start, form, answer or []))
    print(json.dumps(dict(zip(("seconds", "form", "answer"), min(results)))))


if __name__ == "__main__":
    main()
