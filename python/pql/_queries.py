"""`query` and `describe`."""
from typing import Any

from . import _native
from ._errors import issuing_warnings, refusal
from ._options import QUERY, READING, WRITING, Fields, checked, given_keywords, query_of, reading_of
from ._result import Description, Result
from ._settings import KEYWORDS, settings_of
from ._sources import Source, source_of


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
    reading, writing = reading_of(options), checked(options, WRITING)
    if writing and "output" not in writing:
        raise refusal("usage", f"{next(iter(writing))}= is for a file, and none is named", "add output=PATH")
    asked = query_of(options, reading)
    rows = source_of(source)
    if asked["joins"] and reading.get("types"):
        reading["ignores_unknown_columns"] = True
        require_typed_columns(reading["types"], [(rows, reading), *((join[1], join[3]) for join in asked["joins"])])
    settings = settings_of(**{keyword: options[keyword] for keyword in KEYWORDS if keyword in options})
    with issuing_warnings() as warnings:
        found = _native.query(rows, reading, asked, writing or None, settings, warnings)
    return found if isinstance(found, int) else Result(found.columns(), len(found))


def describe(source: Any, **options: Any) -> Description:
    """Each column's type, missing count and range or commonest values. It takes the reading keywords of `query`."""
    reading = reading_of(given_keywords("describe", options, READING))
    with issuing_warnings() as warnings:
        return Description(_native.describe(source_of(source), reading, warnings))


def require_typed_columns(types: list[tuple[str, str]], tables: list[tuple[Source, Fields]]) -> None:
    """With a join, a type applies to whichever tables have its column."""
    names = [name for source, reading in tables for name in _native.column_names(source, {**reading, "types": []})]
    for wanted, _ in types:
        if wanted.strip().casefold() not in (name.strip().casefold() for name in names):
            hint = _native.suggestion(wanted, names, "columns")
            raise refusal("name", f"types= names the column {wanted!r}, which no table has", hint)
