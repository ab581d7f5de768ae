"""The zip, and the examples for Windows in its manual."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from program import EXE
from windows import in_cmd

PACKAGE = Path(EXE).parent


def test_the_zip_has_the_manual_and_the_licences():
    assert {"README.md", "LICENSE", "docs", "examples"} < {path.name for path in PACKAGE.iterdir()}
    libraries = "PCRE2 utf8proc Expat SQLite libzip zlib Highway fast_float fmt CLI11 GCC MinGW-w64"
    for library in libraries.split():
        assert re.search("copyright|public domain", (PACKAGE / "licences" / f"{library}.txt").read_text(), re.I)


def test_the_program_needs_only_what_comes_with_windows():
    imports = subprocess.check_output(["x86_64-w64-mingw32-objdump", "-p", EXE], text=True)
    assert set(re.findall(r"DLL Name: (\S+)", imports)) == {"ADVAPI32.dll", "KERNEL32.dll", "msvcrt.dll", "ntdll.dll"}


def examples_in(page):
    return "".join(re.findall(r"^```bat\n(.*?)^```", (PACKAGE / page).read_text(), re.S | re.M)).splitlines()


@pytest.fixture
def unpacked():
    shutil.copytree(PACKAGE, ".", dirs_exist_ok=True)


def test_the_readme_works_as_typed_in_both_shells(unpacked):
    lines = examples_in("README.md")
    assert len(lines) >= 3
    for line in lines:
        assert in_cmd(line, "echo status %ERRORLEVEL%").endswith("status 0\r\n"), line
        # PowerShell cannot be had under Wine, so the lines keep clear of all that it reads otherwise than cmd does.
        assert line.startswith(".\\pql ") and not re.search("[%$`]", line)
        assert re.fullmatch(r"[\w\\. -]*", re.sub('"[^"]*"', "", line))


def test_the_batch_file_in_the_manual(unpacked):
    assert in_cmd(*examples_in("docs/windows.md")) == "SB: 14.2 ha\nPJ: 8.8 ha\n"
