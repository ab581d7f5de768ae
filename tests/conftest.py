import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "support"))
pytest.register_assert_rewrite("program", "maps", "hints")
# scripts/test windows runs these.
collect_ignore = [] if os.environ.get("PQL_EXE") else ["windows"]
# And scripts/test gdal these.
collect_ignore += [] if os.environ.get("PQL_NEWEST_GDAL") else ["gdal"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path):
    before = os.getcwd()
    os.chdir(tmp_path)
    yield
    os.chdir(before)
