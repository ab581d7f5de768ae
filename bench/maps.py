"""The workloads on a million polygons, with GDAL's programs as the peers."""
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Callable, Iterator

from compare import COUNT, FILTER, SQL_FILTER, print_heading, print_row, race, require_agreement
from measure import Bench, Sample, Word, run

ROWS = 1_000_000


@dataclass
class MapWorkload:
    title: str
    ours: Callable[[], Sample]
    peer: str
    theirs: Callable[[], Sample]
    # The least ratio of the peer's time to pql's.
    target: float


def shapefile(bench: Bench) -> Path:
    paths = [bench.data(form, ROWS, f"stands.{form}") for form in ("shp", "shx", "dbf")]
    projection = run(["gdalsrsinfo", "-o", "wkt_esri", "--single-line", "EPSG:26915"])[1]
    paths[0].with_suffix(".prj").write_text(projection.strip())
    return paths[0]


def converted(shapes: Path, extension: str, driver: str) -> Path:
    path = shapes.with_suffix(extension)
    if not path.exists():
        unfinished = path.with_stem("unfinished")
        run(["rm", "-rf", unfinished])
        run(["ogr2ogr", "-f", driver, unfinished, shapes])
        unfinished.rename(path)
    return path


class Writing:
    """Runs a command that writes a map into an empty folder. The first time, GDAL sums up what was written."""

    def __init__(self, bench: Bench, target: Path, command: list[Word]) -> None:
        self.bench = bench
        self.target = target
        self.command = command
        self.answer: list[float] = []

    def __call__(self) -> Sample:
        shutil.rmtree(self.target.parent, ignore_errors=True)
        self.target.parent.mkdir()
        sample = run(self.command)[0]
        if not self.answer:
            sums = "COUNT(*), SUM(ID), SUM(VOL), SUM(OGR_GEOM_AREA)"
            self.answer = self.bench.gdal_values(self.target, sums, "", "-dialect", "OGRSQL").answer
        sample.answer = self.answer
        return sample


def map_workloads(bench: Bench, folder: Path) -> Iterator[MapWorkload]:
    shapes = shapefile(bench)
    to_shapes, to_layer = folder / "stands.shp", folder / "stands.gpkg"

    def query(target: Path, *arguments: Word) -> Writing:
        return Writing(bench, target, [bench.program, "query", shapes, *arguments, "-o", target])

    def ogr2ogr(target: Path, *arguments: Word) -> Writing:
        return Writing(bench, target, ["ogr2ogr", target, shapes, *arguments])

    def counting(title: str, path: Path, target: float) -> MapWorkload:
        return MapWorkload(
            title, partial(bench.pql, path, COUNT), "ogrinfo", partial(bench.gdal_count, path, SQL_FILTER), target
        )

    yield MapWorkload(
        "Shapefile: sum `area()`",
        partial(bench.pql, shapes, ["--sum", "area()"]),
        "ogrinfo",
        partial(bench.gdal_values, shapes, "SUM(OGR_GEOM_AREA)"),
        8,
    )
    yield MapWorkload(
        "Shapefile: write the rows of F",
        query(to_shapes, "--where", FILTER),
        "ogr2ogr",
        ogr2ogr(to_shapes, "-where", SQL_FILTER),
        15,
    )
    parts = [shapes.with_suffix(extension) for extension in (".shp", ".shx", ".dbf", ".prj")]
    copying = Writing(bench, to_shapes, ["cp", "--reflink=never", *parts, folder])
    adding = query(to_shapes, "--add", "V=AREA*VOL")
    adding()
    added = {"pql": bench.pql(shapes, ["--sum", "AREA*VOL"]), "GDAL": bench.gdal_values(to_shapes, "SUM(V)")}
    require_agreement("The added column", added)
    yield MapWorkload("Shapefile: add a column", adding, "cp", copying, 1 / 6)
    yield counting("GeoPackage: count F", converted(shapes, ".gpkg", "GPKG"), 1.5)
    yield MapWorkload("Shapefile to GeoPackage, with its index", query(to_layer), "ogr2ogr", ogr2ogr(to_layer), 2)
    yield counting("Geodatabase: count F", converted(shapes, ".gdb", "OpenFileGDB"), 1)


def compare_maps(bench: Bench, rounds: int) -> None:
    folder = bench.home / "data" / "written"
    print_heading("Workload", "pql", "Peer", "Times faster", "Target", "Peak memory of pql")
    for workload in map_workloads(bench, folder):
        results = race(bench, {"pql": workload.ours, workload.peer: workload.theirs}, rounds)
        require_agreement(workload.title, results)
        ours, theirs = results.values()
        ratio = theirs.seconds / ours.seconds
        print_row(
            workload.title,
            f"{ours.seconds:.3g} s",
            f"`{workload.peer}` {theirs.seconds:.3g} s",
            f"{ratio:.1f}" if ratio >= 1 else f"{ratio:.2f}",
            f"{workload.target:.2g}{'' if ratio >= workload.target else ', missed'}",
            f"{ours.megabytes:.0f} MB",
        )
    shutil.rmtree(folder)
