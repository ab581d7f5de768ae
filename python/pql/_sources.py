"""Files and frames, as the library opens them."""

import os
from typing import Any, Optional, Union

from . import _native
from ._errors import refusal
from ._frames import columns_of, library_of, refuse_if_lazy

Source = Union[list[bytes], _native.Frame, _native.Listing]


def is_path(given: Any) -> bool:
    return isinstance(given, (str, bytes, os.PathLike))


def path_of(keyword: str, given: Any) -> bytes:
    if not is_path(given) or b"\0" in os.fsencode(given) or not os.fsencode(given):
        raise refusal("usage", f"{keyword} takes the path of a file, not {given!r:.60}", "give a str or a Path")
    return os.fsencode(os.path.expanduser(given))


def source_of(given: Any) -> Source:
    if is_path(given):
        return [path_of("a table", given)]
    refuse_if_lazy(given)
    if library_of(given) == "dask":
        raise refusal("usage", "a Dask frame is not in memory", "use pql.where, or query each partition")
    if library_of(given) is not None:
        return columns_of(given).whole_frame()
    if hasattr(given, "__arrow_c_stream__"):
        table = _native.Chunks(given.__arrow_c_stream__())
        return _native.Frame(len(table), [(column.name, column) for column in table.columns()])
    paths = list(given) if hasattr(given, "__iter__") and not hasattr(given, "read") else [given]
    if isinstance(given, dict) or not all(map(is_path, paths)):
        raise refusal("usage", f"cannot read a table from {type(given).__name__}", "give a path, several, or a frame")
    return [path_of("a table", path) for path in paths]


def fragments_of(given: Any) -> Optional[Source]:
    source = None if given is None else source_of(given)
    if isinstance(source, list) and len(source) != 1:
        raise refusal("usage", "the fragments are one table", "read several files first, with pql.query(paths)")
    return source
