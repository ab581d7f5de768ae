"""Weighs the pages of `pql model report`, and times them in Chromium."""

import statistics
import sys
import time
from pathlib import Path
from typing import Any

from compare import print_heading, print_row
from measure import Bench, run
from models import model_of_many_strata, public_model

# Runs an action, and gives the milliseconds until the frame that shows its result has been drawn.
TIMED = """const done = arguments[0], start = performance.now(); %s;
           setTimeout(() => requestAnimationFrame(() => setTimeout(() => done(performance.now() - start))));"""
FILTER = (
    """const box = document.getElementById("filter"); box.value = "planted 1"; box.dispatchEvent(new Event("input"))"""
)
CHOOSE = """document.querySelector("#list a").click()"""


def times_in(driver: Any, page: Path) -> list[float]:
    driver.get("about:blank")
    start = time.perf_counter()
    driver.get(page.as_uri())
    driver.execute_async_script(TIMED % "")
    opening = 1000 * (time.perf_counter() - start)
    times = [opening, *(driver.execute_async_script(TIMED % action) for action in (FILTER, CHOOSE))]
    if not driver.find_elements("css selector", "polyline") or driver.get_log("browser"):
        raise SystemExit(f"{page} shows no curve, or has an error")
    return times


def show_reports(bench: Bench, rounds: int) -> None:
    sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
    from browser import chromium

    cases = {"20,000 strata of 30 labels": model_of_many_strata(bench, 20_000, 1_000_000)}
    if real := public_model("k3z-ctfert"):
        cases["The public model k3z-ctfert"] = real
    print_heading("`pql model report`", "Writing", "Size", "Opening", "Filtering", "Showing a stratum")
    page = bench.home / "data" / "report.html"
    with chromium() as driver:
        for title, files in cases.items():
            writing = run([bench.program, "model", "report", *files, "-o", page], quietly=True)[0]
            times = (
                f"{statistics.median(each):.0f} ms" for each in zip(*(times_in(driver, page) for _ in range(rounds)))
            )
            print_row(title, f"{writing.seconds:.2f} s", f"{page.stat().st_size / 1e6:.2f} MB", *times)
    page.unlink()
