"""Runs the program that was built, and makes small files for it."""
import csv
import io
import json
import os
import struct
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("PQL_BUILD", ROOT / "build"))
# The program as it comes out of the zip, if it is the one for Windows that is being tested.
EXE = os.environ.get("PQL_EXE")
PQL = EXE or str(BUILD / ("pql.exe" if os.name == "nt" else "pql"))
RUNNER = ["wine"] if EXE else []
COMMAND = [*RUNNER, PQL]
STANDS = str(ROOT / "examples" / "stands.csv")
SAMPLES = ROOT / "tests" / "table" / "samples"
SANITIZED = bool(os.environ.get("PQL_SANITIZED"))


def not_on_windows(lack):
    return pytest.mark.skipif(bool(EXE), reason=lack)


def public(path):
    """One of the public sample files, which are not part of this project."""
    folder = Path(os.environ.get("PQL_SAMPLE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public sample files are absent; PQL_SAMPLE_DATA names their folder")
    return folder / path


def run(*arguments, stdin=b"", status=0, **more):
    done = subprocess.run([*COMMAND, *map(str, arguments)], input=stdin, capture_output=True, timeout=300, **more)
    out, err = done.stdout.decode(), done.stderr.decode()
    assert done.returncode == status, err
    return out, err


def output(*arguments, **more):
    """Of a run that has nothing to warn of."""
    out, err = run(*arguments, **more)
    assert err == ""
    return out


def failure(*arguments, status=1, **more):
    out, err = run(*arguments, status=status, **more)
    assert out == ""
    return err


def diagnostics(*arguments, status=0):
    """The problems that a run writes as JSON."""
    return [json.loads(line) for line in run(*arguments, "--diagnostics", "json", status=status)[1].splitlines()]


def peak_megabytes(*arguments):
    """A small parent, since a child's peak starts at the size of the process that made it."""
    script = "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"
    done = subprocess.run([sys.executable, "-c", script, *COMMAND, *arguments], capture_output=True, check=True)
    assert done.stderr == b""
    return int(done.stdout) / 1024


holds_to_memory = pytest.mark.skipif(SANITIZED or COMMAND[0] == "wine", reason="the peak would not be pql's own")


def records(path, *arguments):
    return [json.loads(line) for line in run("query", path, "--format", "jsonl", *arguments)[0].split("\n") if line]


def column(path, name, *arguments):
    return [record[name] for record in records(path, *arguments)]


def count(path, *arguments):
    return column(path, "count", "--count", *arguments)[0]


def rows_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def dbf(name, fields, rows, driver=0, promised=None, deleted=()):
    """Fields are (name, letter, width, decimals). Cells are stored as given, padded with blanks."""
    size = 1 + sum(field[2] for field in fields)
    total = len(rows) if promised is None else promised
    data = struct.pack("<4BIHH17xB2x", 3, 126, 1, 1, total, 33 + 32 * len(fields), size, driver)
    for title, letter, width, decimals in fields:
        data += struct.pack("<11sc4xH14x", title.encode(), letter.encode(), width + 256 * decimals)
    data = bytearray(data + b"\r")
    for i, row in enumerate(rows):
        data += b"*" if i in deleted else b" "
        for cell, (_, letter, width, _) in zip(row, fields):
            stored = cell if isinstance(cell, bytes) else cell.encode()
            data += stored.rjust(width) if letter in "NF" else stored.ljust(width)
    return write(name, bytes(data) + b"\x1a")


def gdal(*arguments):
    return subprocess.run(list(map(str, arguments)), check=True, capture_output=True).stdout.decode()


def features(path, *arguments):
    """As GDAL reads them."""
    text = gdal("ogr2ogr", "-f", "GeoJSON", "-lco", "SIGNIFICANT_FIGURES=17", "/vsistdout/", path, *arguments)
    return json.loads(text)["features"]
