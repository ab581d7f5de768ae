"""Checks the keywords of a call, and lays them out for the native half."""

import numbers
import operator
import re
from typing import Any, Callable, Iterable, Mapping, Optional

from . import _native
from ._errors import Error, refusal
from ._settings import named
from ._sources import Source, path_of, with_layer
from ._values import type_name_of

Fields = dict[str, Any]

SUMMARIES = ("count", "sum", "mean", "min", "max", "median", "stdev", "distinct", "share")
COLUMN_TYPES = ("integer", "number", "string", "boolean", "date", "date-dmy", "date-mdy")
DELIMITERS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}
# What people write who know the command, pandas or SQL.
OTHER_NAMES = {
    "type": "types",
    "dtype": "types",
    "set": "constants",
    "table": "tables",
    "env": "environment",
    "o": "output",
    "sep": "delimiter",
    "filter": "where",
    "columns": "select",
    "group_by": "by",
    "groupby": "by",
}


def misfit(keyword: str, given: Any, wanted: str, example: str) -> Error:
    return refusal("usage", f"{keyword}= takes {wanted}, not {given!r:.60}", f"write for example {keyword}={example}")


def text(keyword: str, given: Any) -> str:
    if not isinstance(given, str):
        raise misfit(keyword, given, "a string", "'...'")
    return given


def several(given: Any) -> list[Any]:
    is_one = isinstance(given, (str, bytes, Mapping)) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def texts(keyword: str, given: Any) -> list[str]:
    return [text(keyword, each) for each in several(given)]


def names(keyword: str, given: Any) -> list[str]:
    """One string is a CSV record, as on the command line."""
    found = _native.split_record(given) if isinstance(given, str) else texts(keyword, given)
    if not found and (keyword != "drop" or isinstance(given, str)):
        raise misfit(keyword, given, "the names of columns", "['A', 'B']")
    return found


def pairs(keyword: str, given: Any) -> list[tuple[str, str]]:
    """From dicts, or from `NAME=TEXT` as on the command line."""
    found = []
    for each in several(given):
        if isinstance(each, str) and (parts := re.fullmatch(r"\s*([^=]*[^=<>!\s])\s*=(.*)", each, re.S)):
            found.append((parts[1], parts[2]))
        else:
            found += [(name, text(keyword, value)) for name, value in named(keyword, each)]
    return found


def headed(keyword: str, given: Any) -> list[tuple[str, str]]:
    """Expressions with their headings, which are empty unless a dict gives them."""
    groups = ([("", each)] if isinstance(each, str) else pairs(keyword, each) for each in several(given))
    return [pair for group in groups for pair in group]


def count(keyword: str, given: Any) -> int:
    least = 1 if keyword == "threads" else 0
    if isinstance(given, bool) or not hasattr(given, "__index__") or not least <= operator.index(given) < 2**63:
        raise misfit(keyword, given, f"a whole number from {least} up", "2")
    return min(operator.index(given), 2**31) if keyword == "threads" else operator.index(given)


def flag(keyword: str, given: Any) -> bool:
    if given not in (True, False):
        raise misfit(keyword, given, "True or False", "True")
    return bool(given)


def character(keyword: str, given: Any) -> str:
    found = DELIMITERS.get(text(keyword, given).lower(), str(given))
    if len(found) != 1 or not found.isascii() or (keyword == "comment" and found == '"'):
        raise misfit(keyword, given, "one ASCII character", "'#'" if keyword == "comment" else "','")
    return found


def size(keyword: str, given: Any) -> int:
    parts = re.fullmatch(r"\s*(\d+\.?\d*)\s*([kmgt]?)(i?b)?\s*", str(given).lower())
    amount = int(float(parts[1]) * 1024 ** " kmgt".index(parts[2] or " ")) if parts else 0
    if not 1 <= amount < 2**60:
        raise misfit(keyword, given, "a size", "'200M'")
    return amount


def nulls(keyword: str, given: Any) -> list[str]:
    return [str(each) if isinstance(each, numbers.Real) else text(keyword, each) for each in several(given)]


def output_path(keyword: str, given: Any) -> bytes:
    if path_of("output=", given) == b"-":
        raise misfit(keyword, given, "the path of a file", "'stands.csv'")
    return path_of("output=", given)


def column_types(keyword: str, given: Any) -> list[tuple[str, str]]:
    found = [(column, type_name_of(type) or type) for column, type in named(keyword, given)]
    for column, type in found:
        if type not in COLUMN_TYPES:
            raise refusal("usage", f"{type!r} is not a column type", f"the types are {', '.join(COLUMN_TYPES)}")
    return found


Checks = dict[str, Callable[[str, Any], Any]]

READING: Checks = dict(
    types=column_types,
    null=nulls,
    encoding=text,
    delimiter=lambda keyword, given: given if given == "space" else character(keyword, given),
    decimal=character,
    skip=count,
    skip_first=count,
    skip_last=count,
    comment=character,
    trim=flag,
    no_header=flag,
    input_format=text,
    layer=text,
    threads=count,
    strict=flag,
)
FOR_FRAMES = ("types", "null", "decimal", "trim", "threads", "strict")
WRITING: Checks = dict(
    output=output_path,
    format=text,
    output_delimiter=character,
    output_decimal=character,
)
PLAIN_QUERY: Checks = dict(
    where=texts,
    add=pairs,
    select=names,
    drop=names,
    rename=pairs,
    limit=count,
    weight=text,
    across=text,
    having=texts,
    template=text,
    memory=size,
)
QUERY = (*PLAIN_QUERY, "by", *SUMMARIES, "sort", "sort_desc", "join", "on", "file_column")


def given_keywords(function: str, options: Fields, *groups: Iterable[str]) -> Fields:
    """None stands for a keyword that is left out."""
    known = [keyword for group in groups for keyword in group]
    for keyword in options:
        if keyword not in known:
            meant = OTHER_NAMES.get(keyword)
            hint = f"did you mean {meant}?" if meant in known else _native.suggestion(keyword, known, "keywords")
            raise refusal("usage", f"{function} has no keyword {keyword}", hint)
    return {keyword: value for keyword, value in options.items() if value is not None}


def checked(options: Fields, checks: Checks) -> Fields:
    return {keyword: checks[keyword](keyword, value) for keyword, value in options.items() if keyword in checks}


def reading_of(options: Fields, source: Optional[Source]) -> Fields:
    reading = checked(options, {**READING, "file_column": text})
    if isinstance(source, _native.Frame):
        for keyword in (key for key in reading if key not in FOR_FRAMES and reading[key] not in (0, False)):
            raise refusal("usage", f"{keyword}= is for a file, and this is a frame", "change the frame itself instead")
        reading["reads_only_scalars"] = True
    if reading.get("delimiter") == "space":
        reading.update(delimiter=None, is_aligned=True)
    return {**reading, "has_header": not reading.get("no_header"), "forgive_case": True}


def sort_keys(keyword: str, given: Any) -> list[tuple[str, bool]]:
    if isinstance(given, bool):
        raise misfit(keyword, given, "the key itself", "'AREA'")
    if keyword == "sort_desc" or not isinstance(given, Mapping):
        return [(key, keyword == "sort_desc") for key in texts(keyword, given)]
    if not all(way in ("asc", "desc") for way in given.values()):
        raise misfit(keyword, given, "'asc' or 'desc' for each key", "{'SPECIES': 'asc', 'AREA': 'desc'}")
    return [(key, way == "desc") for key, way in named(keyword, given)]


def summaries(keyword: str, given: Any) -> list[tuple[str, str, str]]:
    if keyword != "count":
        return [(keyword, expression, heading) for heading, expression in headed(keyword, given)]
    return [(keyword, "", given)] if isinstance(given, str) else [(keyword, "", "")] * flag(keyword, given)


def join_keys(given: Any) -> list[tuple[str, str]]:
    if isinstance(given, Mapping):
        return pairs("on", given)
    return [(key.partition("=")[0], key.partition("=")[2] or key) for key in names("on", given)]


def joins_of(options: Fields, main: Fields) -> list[Any]:
    if "join" not in options:
        if "on" in options:
            raise refusal("usage", "on= names the key of a join, and there is none", "add join=TABLE")
        return []
    is_several = isinstance(options["join"], (list, tuple))
    tables = options["join"] if is_several else [options["join"]]
    keys = several(options.get("on", [])) if is_several and len(tables) != 1 else [options.get("on", [])]
    if "on" not in options or len(keys) != len(tables):
        raise refusal("usage", "each join needs its key in on=", "write join='zones.csv', on='ID', or a list for each")
    shared = {key: main[key] for key in ("types", "null", "trim", "threads", "forgive_case") if key in main}
    joins = []
    for number, (table, on) in enumerate(zip(tables, keys), 1):
        source, reading = with_layer(table)
        if isinstance(source, list) and len(source) != 1:
            raise refusal("usage", "a join takes one file", "read several first, with join=pql.query(paths)")
        name = source[0] if isinstance(source, list) else f"joined{number if len(tables) > 1 else ''}"
        reading["reads_only_scalars"] = not isinstance(source, list)
        joins.append((name, source, join_keys(on), {**shared, **reading, "ignores_unknown_columns": True}))
    return joins


def query_of(options: Fields, reading: Fields) -> Fields:
    """Summaries and sort keys come in the order of their keywords."""
    keys = headed("by", options.get("by", []))
    return dict(
        checked(options, PLAIN_QUERY),
        by=[expression for _, expression in keys],
        by_names={i: heading for i, (heading, _) in enumerate(keys) if heading},
        summaries=[each for key in options if key in SUMMARIES for each in summaries(key, options[key])],
        sort=[each for key in options if key in ("sort", "sort_desc") for each in sort_keys(key, options[key])],
        joins=joins_of(options, reading),
    )
