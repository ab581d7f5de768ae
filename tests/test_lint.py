"""The linter finds what is planted for it, also in a file that a unit of the build includes."""

import os
import shutil
import subprocess

import pytest
from program import ROOT, write


@pytest.mark.parametrize(
    "source, finding",
    [
        (
            "int read(bool is_set) {\n  int value = 1, *pointer = is_set ? &value : nullptr;\n  return *pointer;\n}",
            "3:10",
        ),
        ("namespace a {\nstruct B {};\n}\nusing a::B;", "4:10"),
    ],
    ids=["null dereference", "unused declaration"],
)
def test_a_planted_fault_is_found(source, finding):
    shutil.copy(ROOT / ".clang-tidy", ".")
    sources = [os.path.abspath(write(name, text + "\n")) for name, text in [("a.cpp", "void f();"), ("b.cpp", source)]]
    unit = os.path.abspath(write("Unity/unit.cxx", "".join(f'#include "{path}"\n' for path in sources)))
    done = subprocess.run([ROOT / "scripts" / "tidy", unit, "--"], capture_output=True, text=True)
    assert done.returncode != 0 and f"b.cpp:{finding}: error" in done.stdout
