"""Files and frames, as the library opens them."""

import os
from typing import Any, Union

from . import _native
from ._errors import Error, issuing_warnings, refusal, with_hint
from ._frames import columns_of, library_of, refuse_if_lazy

Source = Union[list[bytes], _native.Frame]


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


def with_layer(given: Any) -> tuple[Source, dict[str, Any]]:
    """For a table other than the main one. `FILE#LAYER` names a layer or a sheet, unless a file has that whole name."""
    source = source_of(given)
    if not isinstance(source, list) or len(source) != 1 or os.path.exists(path := source[0]):
        return source, {}
    marks = (i for i, byte in enumerate(path) if byte == ord("#") and os.path.exists(path[:i]))
    mark = next(marks, None)
    return (source, {}) if mark is None else ([path[:mark]], {"layer": path[mark:][1:]})


def lookup_table(name: str, given: Any) -> _native.LookupTable:
    source, reading = with_layer(given)

    def mended(hint: str) -> str:
        return f"read it first, with tables={{{name!r}: pql.query(table, ...)}}; in that call, {hint}"

    try:
        with issuing_warnings(lambda hint: mended(hint) if "=" in hint else hint) as warnings:
            return _native.load(source, reading, warnings)
    except Error as error:
        raise with_hint(error, mended(error.hint)) if error.hint and "=" in error.hint else error
