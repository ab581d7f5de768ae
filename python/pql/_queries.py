"""`query` and `describe`."""

import re
from typing import Any

from . import _native
from ._arrow import is_geometry
from ._errors import issuing_warnings, refusal
from ._options import QUERY, READING, WRITING, Fields, checked, given_keywords, query_of, reading_of
from ._result import Description, Result
from ._settings import KEYWORDS, Settings, settings_of
from ._sources import Source, source_of

SHAPEFILE = re.compile(rb"(?<!\.gdb)\.(shp|dbf|zip)$", re.I)
GEOMETRY_NAMES = {"geometry", "geom", "SHAPE", "Shape", "wkb_geometry"}


def query(source: Any, **options: Any) -> Any:
    """Filters, computes, joins, summarises and sorts a file, a list of files or a frame, as `pql query` does.

    Gives a `Result`; or, with `output`, writes that file and gives the number of its rows.

    Rows:        where, add, select, drop, rename, sort, sort_desc, limit, join, on, file_column
    Summaries:   by, count, sum, mean, min, max, median, stdev, distinct, share, weight, having, across
    Output:      output, format, output_delimiter, output_decimal, template, memory
    Reading:     types, null, encoding, delimiter, decimal, skip, skip_first, skip_last, comment, trim, no_header,
                 input_format, layer, threads, strict
    Expressions: constants, tables, functions, environment, offset, year, period, seed

    >>> query("stands.shp", where="AGE ge 80", by="SPECIES", count=True, sum={"HA": "area() / 10000"})  # doctest: +SKIP
    """
    options = given_keywords("query", options, QUERY, WRITING, READING, KEYWORDS)
    rows = source_of(source)
    reading, writing = reading_of(options, rows), checked(options, WRITING)
    if writing and "output" not in writing:
        raise refusal("usage", f"{next(iter(writing))}= is for a file, and none is named", "add output=PATH")
    asked = query_of(options, reading)
    if asked["joins"] and reading.get("types"):
        reading["ignores_unknown_columns"] = True
        require_typed_columns(reading["types"], [(rows, reading), *((join[1], join[3]) for join in asked["joins"])])
    settings = settings_of(**{keyword: options[keyword] for keyword in KEYWORDS if keyword in options})
    drops_geometry = not writing and take_out_geometry(asked, rows, reading)
    with issuing_warnings() as warnings:
        found = _native.query(rows, reading, asked, writing or None, settings, warnings)
    if isinstance(found, int):
        return found
    columns = [column for column in found.columns() if not (drops_geometry and is_geometry(column))]
    return Result(columns, len(found), isinstance(rows, list) and all(map(SHAPEFILE.search, rows)))


def describe(source: Any, **options: Any) -> Description:
    """Each column's type, missing count and range or commonest values. It takes the reading keywords of `query`."""
    rows = source_of(source)
    reading = reading_of(given_keywords("describe", options, READING), rows)
    with issuing_warnings() as warnings:
        return Description(_native.describe(rows, reading, warnings))


def require_typed_columns(types: list[tuple[str, str]], tables: list[tuple[Source, Fields]]) -> None:
    """With a join, a type applies to whichever tables have its column."""
    names = [name for source, reading in tables for name in _native.column_names(source, {**reading, "types": []})]
    for wanted, _ in types:
        if wanted.strip().casefold() not in (name.strip().casefold() for name in names):
            hint = _native.suggestion(wanted, names, "columns")
            raise refusal("name", f"types= names the column {wanted!r}, which no table has", hint)


def take_out_geometry(asked: Fields, source: Source, reading: Fields) -> bool:
    """The geometry goes along by itself and has no name, but GeoPandas' users name it. Gives whether it is dropped."""
    named = GEOMETRY_NAMES & {*asked.get("select", ()), *asked.get("drop", ())}
    if not named or asked["by"] or asked["summaries"] or asked["joins"]:
        return False
    taken = {name.casefold() for name in _native.column_names(source, reading) + [a for a, _ in asked.get("add", ())]}
    named = {name for name in named if name.casefold() not in taken}
    if not named or named >= set(asked.get("select", [None])) or not has_geometry(source, reading):
        return False
    is_dropped = bool(named & set(asked.get("drop", ())))
    for keyword in {"select", "drop"} & set(asked):
        asked[keyword] = [name for name in asked[keyword] if name not in named]
    return is_dropped


def has_geometry(source: Source, reading: Fields) -> bool:
    first = _native.column_names(source, reading)[:1]
    found = _native.query(source, reading, {"limit": 0, "select": first}, None, Settings(), [])
    return not isinstance(found, int) and any(map(is_geometry, found.columns()))
