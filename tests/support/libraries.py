"""Debian lacks some of the libraries that the Python package works with. scripts/test python installs them all."""
import importlib
import importlib.util
import os

import pytest

HAS_ALL = bool(os.environ.get("PQL_NEWEST_LIBRARIES"))


def is_installed(library):
    return HAS_ALL or importlib.util.find_spec(library) is not None


def require(library):
    if not is_installed(library):
        pytest.skip(f"{library} is not installed; scripts/test python runs this", allow_module_level=True)
    return importlib.import_module(library)
