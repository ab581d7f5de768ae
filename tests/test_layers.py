import subprocess

import pytest
from program import ROOT, write


def check(folder):
    return subprocess.run([ROOT / "scripts" / "check-layers", folder], capture_output=True, text=True)


def test_the_project_keeps_to_its_layers():
    assert check(ROOT).returncode == 0


@pytest.mark.parametrize(
    "path, header",
    [
        ("src/cli/a.cpp", '"core/text.h"'),
        ("src/cli/a.cpp", "<core/text.h>"),
        ("src/cli/a.cpp", '"../core/text.h"'),
        ("src/cli/a.cpp", '"pql/detail/datum.h"'),
        ("src/table/formats/csv/a.h", '"query/plan/plan.h"'),
        ("include/pql/a.h", '"core/text.h"'),
        ("python/a.cpp", '"query/plan/plan.h"'),
    ],
)
def test_an_include_of_a_forbidden_layer_is_found(tmp_path, path, header):
    write("src/core/text.h", '#include "pql/error.h"\n#include <fmt/format.h>\n')
    write("src/query/plan/plan.h", '#include "core/text.h"\n')
    assert check(tmp_path).returncode == 0
    write(path, f"\n#include {header}\n")
    done = check(tmp_path)
    assert done.returncode == 1 and done.stderr.startswith(f"{path}:2: ")
