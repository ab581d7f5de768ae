"""The examples in the manual give what it says they give."""
import os
import re
import subprocess

import pytest
from program import BUILD, ROOT, output

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_commands(page):
    os.symlink(ROOT / "examples", "examples")
    for block in blocks(page, "console"):
        for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            # scripts/run would build first, and it is this build that is being tested.
            done = subprocess.run(
                command.replace("scripts/run", "pql"),
                shell=True,
                stdout=subprocess.PIPE,
                text=True,
                stderr=subprocess.STDOUT,
                env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"},
            )
            assert done.stdout == expected, command
            shows_error = re.search(r'^error: |: error: |^{"error"|"severity": "error"', expected, re.M)
            assert done.returncode == (1 if shows_error else 0), command


@pytest.mark.parametrize("page, command", [("functions.md", "functions"), ("codes.md", "problems")])
def test_a_generated_page_is_current(page, command):
    assert (ROOT / "docs" / page).read_text() == output(command, "--markdown"), "run scripts/update-docs"


def test_the_embedding_example():
    assert blocks(ROOT / "docs" / "embedding.md", "cpp") == [(ROOT / "examples" / "embed" / "main.cpp").read_text()]
    assert (
        subprocess.check_output(BUILD / "tests" / "embed", text=True)
        == "one row: true\nrow 0: true\nrow 1: false\nrow 2: false\n"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", prose):
        assert (page.parent / target).exists(), target
