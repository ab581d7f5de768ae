"""Evaluates on pandas DataFrames."""
from typing import Any, Optional

import numpy
import pandas

from . import _native
from ._errors import refusal
from ._program import Fields, Program, guessed_type
from ._values import as_type, check_fit, common_type, is_missing, plain, whole_type

RESULT_DTYPES = {"boolean": "bool", "integer": "int64", "number": "float64"}
NARROW_DTYPES = ("int8", "int16", "int32", "uint8", "uint16")


def type_by_dtype(dtype: Any) -> str:
    """Whole values are taken to fit, and objects to be strings."""
    if isinstance(dtype, pandas.CategoricalDtype):
        return "string" if dtype.categories is None else type_by_dtype(dtype.categories.dtype)
    return {"b": "boolean", "i": "integer", "u": "integer", "f": "number"}.get(dtype.kind, "string")


def type_named_by(dtype: Any) -> str:
    try:
        return type_by_dtype(pandas.api.types.pandas_dtype(dtype))
    except TypeError:
        raise refusal("usage", f"{dtype!r} is no type", "the types are boolean, integer, number and string") from None


def guessed_fields(frame: Any) -> Fields:
    def guess(i: int, dtype: Any) -> Optional[str]:
        return guessed_type(frame.iat[0, i]) if dtype == object and len(frame) > 0 else type_by_dtype(dtype)

    return tuple((str(name), guess(i, dtype)) for i, (name, dtype) in enumerate(frame.dtypes.items()))


def is_categorical(column: Any) -> bool:
    return isinstance(column.dtype, pandas.CategoricalDtype)


def holds_strings(column: Any) -> bool:
    """By its first value; the native code checks the rest as it reads them."""
    return isinstance(next((value for value in numpy.asarray(column) if not is_missing(value)), None), str)


def exact_type(column: Any) -> Optional[str]:
    if is_categorical(column):
        return exact_type(column.cat.categories.to_series(name=column.name))
    if column.dtype.kind in "iu" and column.dtype.name.lower() not in NARROW_DTYPES:
        values = column.to_numpy() if isinstance(column.dtype, numpy.dtype) else column.dropna()
        return whole_type(int(values.min()), int(values.max())) if len(values) > 0 else "integer"
    if column.dtype.kind in "biufM" or isinstance(column.dtype, pandas.StringDtype) or len(column) == 0:
        return type_by_dtype(column.dtype)
    found = "string" if holds_strings(column) else common_type(map(plain, column), f"the column {column.name}")
    if found is not None and found.startswith("list"):
        raise refusal("type", f"the column {column.name} holds lists", "join them into comma-separated strings")
    return found


def native_input(name: str, column: Any, wanted: Optional[str]) -> tuple[str, Any, Any, Any]:
    """Columns of float64, int32, int64, bool and strings are passed as they lie."""

    def buffer(values: Any, dtype: Any) -> Any:
        return numpy.require(values, dtype, ["C", "A"])

    if is_categorical(column):
        if wanted in (None, "string"):
            words = [as_type(plain(category), "string") for category in column.cat.categories]
            return name, buffer(column.array.codes, None), None, words
        column = column.astype(object)
    if wanted in (None, "string"):
        is_text = column.dtype.kind == "O" and holds_strings(column)
        texts = column if is_text else [as_type(plain(value), "string") for value in column]
        return name, buffer(texts, object), None, None
    is_numpy = isinstance(column.dtype, numpy.dtype) and column.dtype.kind != "O"
    dtype = "int32" if wanted == "integer" and column.dtype == numpy.int32 else RESULT_DTYPES[wanted or ""]
    # Objects are converted only once the missing ones have been replaced.
    filled = object if column.dtype == object else dtype
    values = column.to_numpy() if is_numpy else column.to_numpy(filled, na_value=numpy.nan if wanted == "number" else 0)
    return name, buffer(values, dtype), None if is_numpy else column.isna().to_numpy(), None


def settled(program: Program, frame: Any) -> Program:
    return program.settled(guessed_fields(frame), lambda i: exact_type(frame.iloc[:, i]))


def column_named(frame: Any, name: str) -> Any:
    names = [str(label) for label in frame.columns]
    if name not in names:
        raise refusal("name", f"the frame has no column {name}", "compile again for this frame's columns")
    return frame.iloc[:, names.index(name)]


def check_columns(program: Program, frame: Any) -> None:
    """For a program whose types did not come from this frame."""
    for name, wanted in (program.fields[i] for i in program.compiled.columns):
        column = column_named(frame, name)
        found = exact_type(column)
        is_whole = type_by_dtype(column.dtype) == "integer"
        if found != wanted and not (is_whole and wanted == "string") and not column.isna().all():
            check_fit(found, wanted, name)


def native_frame(program: Program, frame: Any, first_row: int) -> _native.Frame:
    inputs: list[Any] = [None] * len(program.fields)
    for i in program.compiled.columns:
        name, wanted = program.fields[i]
        column = column_named(frame, name)
        if wanted in RESULT_DTYPES and type_by_dtype(column.dtype) not in (wanted, "integer"):
            column = column.astype(object)
        inputs[i] = native_input(name, column, wanted)
    return _native.Frame(len(frame), first_row, inputs)


def evaluate(program: Program, frame: Any, first_row: int = 0) -> Any:
    compiled, columns = program.compiled, native_frame(program, frame, first_row)
    if compiled.type not in RESULT_DTYPES:
        return pandas.Series(compiled.evaluate_objects(columns), frame.index, object)
    values, missing = numpy.empty(len(frame), RESULT_DTYPES[compiled.type]), numpy.empty(len(frame), bool)
    compiled.evaluate_scalars(columns, values, missing)
    if compiled.type == "number":
        values[missing] = numpy.nan
        return pandas.Series(values, frame.index)
    masked = pandas.arrays.BooleanArray if compiled.type == "boolean" else pandas.arrays.IntegerArray
    return pandas.Series(masked(values, missing), frame.index)


def where(program: Program, frame: Any, first_row: int = 0) -> Any:
    positions = numpy.empty(len(frame), numpy.int64)
    count = program.compiled.find_true_rows(native_frame(program, frame, first_row), positions)
    return frame.take(positions[:count])
