"""Arrow columns that are made or examined in Python."""

import array
import itertools
import json
import struct
from typing import Any, Iterable, Optional, Sequence, Union

from . import _native
from ._program import Program

# The name of one of PQL's scalar types, a list of one shape, or a dict of a struct's members.
Shape = Union[str, list[Any], dict[str, Any]]


def bitmap(flags: Iterable[bool]) -> bytes:
    digits = "".join("1" if flag else "0" for flag in flags)
    return int(digits[::-1] or "0", 2).to_bytes(len(digits) // 8 + 1, "little")


def offsets(items: Iterable[Any]) -> bytes:
    return array.array("i", itertools.accumulate(map(len, items), initial=0)).tobytes()


def chunks_of(values: Sequence[Any], shape: Shape, name: str = "") -> _native.Chunks:
    """A copy of Python's values, in which None is null."""
    children = []
    if isinstance(shape, dict):
        format, buffers = "+s", []
        children = [chunks_of([(value or {}).get(key) for value in values], shape[key], key) for key in shape]
    elif isinstance(shape, list):
        format, buffers = "+l", [offsets(value or () for value in values)]
        children = [chunks_of([element for value in values for element in value or ()], shape[0], "item")]
    elif shape == "string":
        texts = [(value or "").encode() for value in values]
        format, buffers = "u", [offsets(texts), b"".join(texts)]
    elif shape == "boolean":
        format, buffers = "b", [bitmap(map(bool, values))]
    else:
        format, letter = ("l", "q") if shape == "integer" else ("g", "d")
        buffers = [array.array(letter, (0 if value is None else value for value in values)).tobytes()]
    valid = bitmap(value is not None for value in values) if None in values else b""
    chunks = _native.Chunks.of_buffers(format, len(values), [valid, *buffers], children)
    chunks.name = name
    return chunks


def shape_of(type_name: str) -> Shape:
    """A curve is a list of pairs."""
    if type_name.startswith("list<"):
        return [shape_of(type_name[5:-1])]
    return [["number"]] if type_name == "curve" else type_name


def column_of_values(program: Program, rows: _native.Frame, first_row: int) -> _native.Chunks:
    shape = shape_of(program.compiled.type)
    if isinstance(shape, str):
        return program.compiled.evaluate_chunks(rows, first_row)
    return chunks_of(program.compiled.evaluate_objects(rows, first_row), shape)


def unreadable(type_name: str, rows: int) -> _native.Chunks:
    """Stands in for a column that has no Arrow type. The library names it if it is used."""
    return _native.Chunks.of_buffers("?" + type_name, rows, [b""], [])


def all_null(rows: int) -> _native.Chunks:
    """Takes whatever type its use needs."""
    return _native.Chunks.of_buffers("n", rows, [b""], [])


def geometry_metadata(details: str) -> bytes:
    texts = (b"ARROW:extension:name", b"geoarrow.wkb", b"ARROW:extension:metadata", details.encode())
    return struct.pack("<i", 2) + b"".join(struct.pack("<i", len(text)) + text for text in texts)


def metadata_of(column: _native.Chunks) -> dict[bytes, bytes]:
    packed, texts, place = column.metadata, [], 4
    while place < len(packed):
        start = place + 4
        place = start + struct.unpack_from("<i", packed, place)[0]
        texts.append(packed[start:place])
    return dict(zip(texts[::2], texts[1::2]))


def is_geometry(column: _native.Chunks) -> bool:
    return metadata_of(column).get(b"ARROW:extension:name") in (b"geoarrow.wkb", b"ogc.wkb")


def coordinate_system(column: _native.Chunks) -> Optional[Any]:
    return json.loads(metadata_of(column).get(b"ARROW:extension:metadata") or "{}").get("crs")
