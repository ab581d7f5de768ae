"""The table of problem codes."""

import json
import os
import re
import shlex
import subprocess
import sys

import pytest
from program import COMMAND, failure, not_on_windows, output, write

PAGE = output("problems", "--markdown")
ENTRIES = re.findall(r"^### `(.*?)` \((\w+)\)\n.*?^```sh\n(.*?)^```", PAGE, re.S | re.M)
# tests/python/test_model.py runs the others.
OF_COMMAND = [entry for entry in ENTRIES if "import pql" not in entry[2]]


def raised_by(example, *more):
    """The problems of the example's last command, and its status."""
    options = shlex.join(["--diagnostics", "json", *more])
    write("bin/pql", f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@" $PQL_MORE\n')
    os.chmod("bin/pql", 0o755)
    os.symlink(sys.executable, "bin/python3")
    setting_up, _, last = example.rstrip("\n").rpartition("\n")
    script = f"(set -e\n{setting_up}\n) >/dev/null 2>&1 || exit 9\nexport PQL_MORE='{options}'\n{last}"
    path = f"{os.getcwd()}/bin:{os.environ['PATH']}"
    done = subprocess.run(["sh", "-c", script], capture_output=True, env={**os.environ, "PATH": path})
    return [json.loads(line) for line in done.stderr.decode().splitlines()], done.returncode


@not_on_windows("the examples are for a POSIX shell")
@pytest.mark.parametrize("code, severity, example", OF_COMMAND, ids=[entry[0] for entry in OF_COMMAND])
def test_the_example_raises_its_code(code, severity, example):
    problems, status = raised_by(example)
    assert (code, severity) in [(problem["code"], problem["severity"]) for problem in problems]
    assert all(problem["code"] in PAGE for problem in problems)
    has_error = any(problem["severity"] == "error" for problem in problems)
    assert (status != 0) == has_error
    assert has_error == (severity == "error") or code == "partial-report"


def test_the_codes_are_distinct_and_listed():
    codes = [entry[0] for entry in ENTRIES]
    assert len(codes) == len(set(codes)) == PAGE.count("\n### ")
    assert all(re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)+", code) for code in codes)
    assert re.findall(r"^(\S+) +(?:error|warning|note) ", output("problems"), re.M) == codes


def test_an_unknown_code_is_wrong_usage_with_the_nearest():
    assert "did you mean wrong-usage?" in failure("problems", "rong-usage", status=2)
