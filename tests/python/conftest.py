import os
import signal
import sys

import pytest
from program import BUILD, SANITIZED

# The module is not built under the sanitizers, which Python itself lacks.
collect_ignore_glob = ["test_*.py"] if SANITIZED else []
# A wheel is tested as it is installed.
if not os.environ.get("PQL_WHEEL"):
    sys.path.insert(0, str(BUILD / "python"))
    os.environ["PYTHONPATH"] = str(BUILD / "python")


@pytest.fixture
def ctrl_c_is_heard():
    """A shell's background job starts with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
