"""Does what landbase.pql or the yield workload does, in Polars or NumPy, and prints the time and the form as JSON.

Each is told the column types, and gets the best time of its forms, as in peers.py.
"""

import json
import os
import sys
import time
from functools import partial
from pathlib import Path
from typing import Any, Callable

from peers import TYPES

os.environ["POLARS_MAX_THREADS"] = sys.argv[3]
import numpy  # noqa: E402
import polars as pl  # noqa: E402

FOLDER = Path(sys.argv[2])
col, lit = pl.col, pl.lit


def inventory() -> Any:
    names = {int: pl.Int32, str: pl.String, float: pl.Float64}
    return pl.scan_csv(FOLDER / "inventory.csv", schema={name: names[kind] for name, kind in TYPES.items()})


def case(*parts: Any) -> Any:
    chain: Any = pl
    for condition, value in zip(parts[:-1:2], parts[1::2]):
        chain = chain.when(condition).then(lit(value))
    return chain.otherwise(lit(parts[-1]))


def with_rules(table: Any) -> Any:
    species, years, stock, group = col("SPECIES"), col("YEARS"), col("STOCK"), col("GROUP")
    groups = {"Spruce": ["SB", "SW", "BF"], "Pine": ["PJ", "PW", "PR"], "Hardwood": ["PO", "BW"]}
    table = table.with_columns(
        YEARS=2026 - col("YRORG") + 3,
        GROUP=case(*(part for name, codes in groups.items() for part in (species.is_in(codes), name)), "Other"),
        REGION=case(col("FMU").is_in(["Wabigoon", "Kenora", "Nipigon", "Caribou"]), "West", "East"),
        VOLUME=col("AREA") * col("VOL"),
        DENSITY=case(stock < 0.4, "Open", stock < 0.7, "Medium", "Dense"),
        IS_FOREST=col("LANDTYPE") != "WETLAND",
        IS_PARK=col("LANDTYPE").is_in(["RESERVE", "PROTECTED"]),
        BUFFER=col("ID") % 7 * 2.5,
        SLOPE=col("ID") % 80 * 37 % 80,
    ).with_columns(
        SITE=col("HT") * 50 / (years + 25),
        SERAL=case(years < 20, "Young", years < 80, "Immature", years < 140, "Mature", "Old"),
        IS_SPARSE=(stock < 0.2) & (years >= 60),
        CLASS=years // 20 * 20,
        MAI=col("VOL") / years,
        PRICE=case(group == "Spruce", 62.5, group == "Pine", 74.0, group == "Hardwood", 38.0, 20.0),
        OWNER=case(col("IS_PARK"), "Park", "Crown"),
    )
    return table.with_columns(
        IS_POOR=(col("SC") == 4) & (col("SITE") < 6),
        RETENTION=case(col("SERAL") == "Old", 0.1, 0.05),
        VALUE=col("VOLUME") * col("PRICE"),
    )


def with_units(table: Any, by_filter: bool) -> Any:
    """Polars has no left join on a range. Every stand has a unit here, so these two give the same rows."""
    units = pl.read_csv(FOLDER / "units.csv").with_columns(
        col("SITE_MIN").fill_null(-numpy.inf), col("SITE_MAX").fill_null(numpy.inf)
    )
    if by_filter:
        joined = table.join(units.lazy(), on="GROUP", maintain_order="left")
        return joined.filter(col("SITE") >= col("SITE_MIN"), col("SITE") < col("SITE_MAX"))
    # The groups share their breaks, so the site's class can be found first, and joined as a key.
    breaks = units["SITE_MIN"].unique().sort().to_list()[1:]
    units = units.with_columns(SITE_CLASS=pl.sum_horizontal(col("SITE_MIN") >= each for each in breaks))
    table = table.with_columns(SITE_CLASS=pl.sum_horizontal(col("SITE") >= each for each in breaks))
    return table.join(units.lazy(), on=["GROUP", "SITE_CLASS"], how="left", maintain_order="left")


def land_base(by_filter: bool, engine: str) -> None:
    table = with_units(with_rules(inventory()), by_filter)
    shares = {
        "Not forest": ~col("IS_FOREST"),
        "Parks": col("IS_PARK"),
        "Poor sites": col("IS_POOR") | col("IS_SPARSE"),
        "Steep": col("SLOPE") > 70,
        "Roads": lit(0.035),
        "Riparian": col("BUFFER") / 100,
        "Retention": col("RETENTION"),
    }
    table = table.with_columns(IS_OPERABLE=(col("YEARS") >= col("MIN_AGE")) & (col("VOL") >= 80), LEFT0=col("AREA"))
    sums = [col("AREA").sum()]
    for i, share in enumerate(each.cast(pl.Float64) for each in shares.values()):
        table = table.with_columns((col(f"LEFT{i}") * (1 - share)).alias(f"LEFT{i + 1}"))
        sums += [(col("AREA") * share).sum().alias(f"GROSS{i}"), col(f"LEFT{i + 1}").sum()]
    table = table.rename({"LEFT7": "NET_AREA"}).with_columns(LEFT7=col("NET_AREA"))
    out, area, net = FOLDER / "out", col("AREA"), col("NET_AREA")
    summaries = {
        "ages": table.group_by("CLASS", "GROUP").agg(net.sum()).sort("CLASS", "GROUP"),
        "units": table.group_by("UNIT").agg(pl.len(), net.sum(), (col("MAI") * area).sum() / area.sum()).sort("UNIT"),
        "regions": table.group_by("REGION", "SERAL").agg(col("VOLUME").sum()).sort("REGION", "SERAL"),
        "operable": table.filter("IS_OPERABLE").group_by("FMU").agg(col("VALUE").sum()).sort("FMU"),
        "density": table.group_by("DENSITY", "OWNER").agg(area.sum(), col("HT").max()).sort("DENSITY", "OWNER"),
    }
    checks = table.select(
        col("AGE").is_between(0, 450).all(), ((area > 0) & (col("STOCK") <= 1)).all(), col("ID").n_unique() == pl.len()
    )
    fragments = table.select("ID", "STAND", "FMU", "OWNER", "UNIT", "YEARS", "SERAL", "AREA", "NET_AREA")
    sinks = [fragments.sink_csv(out / "fragments.csv", lazy=True)]
    sinks += [summary.sink_csv(out / f"{name}.csv", lazy=True) for name, summary in summaries.items()]
    passed, netdown, *_ = pl.collect_all([checks, table.select(sums), *sinks], engine=engine)
    assert all(passed.row(0))
    total, *parts = netdown.row(0)
    gross, left = [total, *parts[::2]], [total, *parts[1::2]]
    removed = [before - after for before, after in zip([total, *left], left)]
    steps = dict(STEP=["Total area", *shares], GROSS=gross, REMOVED=removed, LEFT=left)
    pl.DataFrame(steps).with_columns(PERCENT=col("LEFT") / total * 100).write_csv(out / "netdown.csv")


def write_total(total: float) -> None:
    (FOLDER / "out" / "volume.csv").write_text(f"VOLUME\n{total!r}\n")


def stands() -> Any:
    return inventory().select("AGE", "AREA", CURVE=col("ID") % 1000)


def yields_by_join(engine: str) -> None:
    """Each curve is first filled in for every whole age."""
    points = pl.read_csv(FOLDER / "yields.csv", schema={"CURVE": pl.Int32, "AGE": pl.Int32, "VOLUME": pl.Float64})
    ages = pl.int_range(0, points["AGE"].max() + 1, dtype=pl.Int32, eager=True).alias("AGE").to_frame()
    grid = points.select(col("CURVE").unique()).join(ages, how="cross").join(points, on=["CURVE", "AGE"], how="left")
    grid = grid.sort("CURVE", "AGE").with_columns(col("VOLUME").interpolate().over("CURVE"))
    joined = stands().join(grid.lazy(), on=["CURVE", "AGE"])
    write_total(joined.select((col("AREA") * col("VOLUME")).sum()).collect(engine=engine).item())


def yields_by_numpy() -> None:
    """The same table of whole ages, as an array."""
    points = pl.read_csv(FOLDER / "yields.csv").sort("CURVE", "AGE").partition_by("CURVE")
    rows = stands().collect()
    ages = numpy.arange(rows["AGE"].max() + 1)
    grid = numpy.array([numpy.interp(ages, curve["AGE"], curve["VOLUME"]) for curve in points])
    write_total(float(grid[rows["CURVE"].to_numpy(), rows["AGE"].to_numpy()] @ rows["AREA"].to_numpy()))


def main() -> None:
    engines = ("streaming", "in-memory")
    forms: list[Callable[[], None]] = [*(partial(yields_by_join, engine) for engine in engines), yields_by_numpy]
    if sys.argv[1] == "recipe":
        forms = [partial(land_base, by_filter, engine) for by_filter in (False, True) for engine in engines]
    results = []
    for form in [int(sys.argv[4])] * 2 if len(sys.argv) > 4 else [0, *range(len(forms))]:
        for old in (FOLDER / "out").iterdir():
            old.unlink()
        start = time.perf_counter()
        forms[form]()
        results.append((time.perf_counter() - start, form))
    print(json.dumps(min(results)))


if __name__ == "__main__":
    main()
