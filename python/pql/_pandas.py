"""The frames of pandas and GeoPandas."""

import json
from typing import Any, Optional

import numpy
import pandas

from . import _native
from ._arrow import all_null, chunks_of, geometry_metadata, unreadable
from ._errors import Error, refusal
from ._frames import Columns
from ._program import AREA, Program, guessed_type
from ._values import as_type, check_fit, common_type, is_missing, plain

RESULT_DTYPES = {"boolean": "bool", "integer": "int64", "number": "float64"}
# Arrow's formats, by NumPy's kind and size.
FORMATS = dict(b1="b", i1="c", u1="C", i2="s", u2="S", i4="i", u4="I", i8="l", u8="L", f4="f", f8="g")
STRINGS = ("string", None)


def type_by_dtype(dtype: Any) -> str:
    """Whole values are taken to fit, and objects to be strings."""
    if isinstance(dtype, pandas.CategoricalDtype):
        return "string" if dtype.categories is None else type_by_dtype(dtype.categories.dtype)
    if hasattr(dtype, "pyarrow_dtype"):
        from . import _pyarrow

        return _pyarrow.type_by_dtype(dtype.pyarrow_dtype)
    return {"b": "boolean", "i": "integer", "u": "integer", "f": "number"}.get(dtype.kind, "string")


def type_named_by(dtype: Any) -> str:
    try:
        return type_by_dtype(pandas.api.types.pandas_dtype(dtype))
    except TypeError:
        raise refusal("usage", f"{dtype!r} is no type", "the types are boolean, integer, number and string") from None


def is_categorical(column: Any) -> bool:
    return isinstance(column.dtype, pandas.CategoricalDtype)


def holds_strings(column: Any) -> bool:
    """By its first value; the native code checks the rest as it reads them."""
    if isinstance(column.dtype, pandas.StringDtype):
        return True
    values: Any = numpy.asarray(column) if column.dtype == object else ()
    return isinstance(next((value for value in values if not is_missing(value)), None), str)


def numpy_column(format: str, values: Any, missing: Any = None, words: Any = None, metadata: bytes = b"") -> Any:
    flat = numpy.require(values, values.dtype.newbyteorder("="), ["C", "A"])
    return format, flat, None if missing is None else numpy.require(missing, bool, ["C"]), words, metadata


def objects(values: Any) -> Any:
    return numpy.require(values, object)


def in_place(column: Any) -> Any:
    """The column as the library can read it without looking at Python's objects, or else None."""
    dtype = column.dtype
    if getattr(dtype, "storage", "").startswith("pyarrow") and dtype.kind != "M":
        from . import _pyarrow

        return _pyarrow.chunks_of_array(column.array.__arrow_array__()) if _pyarrow.CAN_SHARE else None
    if is_categorical(column) or isinstance(dtype, pandas.SparseDtype) or dtype.kind not in "biuf":
        return None
    storage = numpy.dtype(getattr(dtype, "numpy_dtype", dtype))
    storage = storage if storage.str[1:] in FORMATS else numpy.dtype(float)
    format = FORMATS[storage.str[1:]]
    if isinstance(dtype, numpy.dtype):
        return numpy_column(format, column.to_numpy(storage))
    if dtype.kind == "f":
        return numpy_column(format, column.to_numpy(storage, na_value=numpy.nan))
    return numpy_column(format, column.to_numpy(storage, na_value=0), column.isna().to_numpy())


def type_of_objects(column: Any) -> Optional[str]:
    if is_categorical(column):
        return type_of_objects(column.cat.categories.to_series(name=column.name))
    if holds_strings(column) or column.dtype.kind == "M" or (len(column) == 0 and column.dtype == object):
        return "string"
    found = common_type(map(plain, column), f"the column {column.name}")
    if found is not None and found.startswith("list"):
        raise refusal("type", f"the column {column.name} holds lists", "join them into comma-separated strings")
    return found or (None if len(column) > 0 else type_by_dtype(column.dtype))


def from_objects(column: Any, wanted: Optional[str]) -> Any:
    if wanted in STRINGS and is_categorical(column):
        codes = column.array.codes
        words = chunks_of([as_type(plain(word), "string") for word in column.cat.categories], "string")
        return numpy_column(FORMATS[codes.dtype.str[1:]], codes, codes < 0, words)
    if wanted in STRINGS:
        texts = column if holds_strings(column) else [as_type(plain(value), "string") for value in column]
        return numpy_column("u", objects(texts))
    dtype, missing = numpy.dtype(RESULT_DTYPES[wanted or ""]), column.isna().to_numpy()
    if is_categorical(column) and len(column.cat.categories) > 0:
        # A category that no row has may be of another type.
        column = column.cat.remove_unused_categories()
        dtype = column.cat.categories.dtype if column.cat.categories.dtype == numpy.float32 else dtype
        values = numpy.append(column.cat.categories.to_numpy(dtype), dtype.type(0))[column.array.codes]
    else:
        values = numpy.where(missing, 0, column.to_numpy(object)).astype(dtype)
    return numpy_column(FORMATS[dtype.str[1:]], values, missing)


def from_times(column: Any) -> Any:
    """Times that are all at midnight are dates, as they are to `evaluate`."""
    has_zone = column.dt.tz is not None
    times = (column.dt.tz_convert(None) if has_zone else column).to_numpy()
    missing, days = numpy.isnat(times), times.astype("datetime64[D]")
    if not has_zone and (missing | (times == days)).all():
        return numpy_column("tdD", days.astype("int32"), missing)
    unit = numpy.datetime_data(times.dtype)[0]
    return numpy_column(f"ts{unit[0]}:{'UTC' if has_zone else ''}", times.view("int64"), missing)


def from_durations(spans: Any) -> Any:
    return numpy_column(f"tD{numpy.datetime_data(spans.dtype)[0][0]}", spans.view("int64"), numpy.isnat(spans))


def geometry_of(frame: Any) -> Any:
    """The active geometry of a GeoDataFrame, or None."""
    is_map = any(each.__name__ == "GeoDataFrame" for each in type(frame).__mro__)
    return getattr(frame, "geometry", None) if is_map else None


class FrameColumns(Columns):
    def __init__(self, frame: Any) -> None:
        super().__init__(frame, [str(name) for name in frame.columns], geometry_of(frame) is not None)
        self.dtypes = list(frame.dtypes)

    def column(self, i: int) -> Any:
        return self.frame.iloc[:, i]

    def guessed_type(self, i: int) -> Optional[str]:
        is_object = self.dtypes[i] == object and len(self.frame) > 0
        return guessed_type(self.frame.iat[0, i]) if is_object else type_by_dtype(self.dtypes[i])

    def is_whole(self, i: int) -> bool:
        return self.dtypes[i].kind in "iu" and not isinstance(self.dtypes[i], pandas.SparseDtype)

    def is_empty_float(self, i: int) -> bool:
        return self.dtypes[i].kind == "f" and bool(self.column(i).isna().all())

    def empty_floats(self) -> list[int]:
        return list(filter(self.is_empty_float, range(len(self.names))))

    def exact_type(self, i: int) -> Optional[str]:
        direct = in_place(self.column(i))
        if direct is None:
            return type_of_objects(self.column(i))
        return _native.Frame(len(self.frame), [(self.names[i], direct)]).type_of_column()

    def converted(self, i: int, wanted: Optional[str]) -> Any:
        if wanted in STRINGS and self.is_empty_float(i):
            return all_null(len(self.frame))
        direct = in_place(self.column(i))
        return from_objects(self.column(i), wanted) if direct is None else direct

    def stored(self, i: int) -> Any:
        column = self.column(i)
        if self.has_geometry and column.name == self.frame.geometry.name:
            crs = None if self.frame.crs is None else self.frame.crs.to_wkt("WKT1_GDAL") or self.frame.crs.to_wkt()
            shapes = objects(self.frame.geometry.to_wkb(flavor="iso"))
            return numpy_column("z", shapes, metadata=geometry_metadata(json.dumps({"crs": crs} if crs else {})))
        if column.dtype.name == "geometry":
            import geopandas

            return numpy_column("z", objects(geopandas.GeoSeries(column).to_wkb(flavor="iso")))
        if column.dtype.kind in "Mm":
            if not hasattr(column.dtype, "pyarrow_dtype"):
                return from_times(column) if column.dtype.kind == "M" else from_durations(column.to_numpy())
            from . import _pyarrow

            return _pyarrow.chunks_of_array(column.array.__arrow_array__())
        if (direct := in_place(column)) is not None:
            return direct
        held = pandas.api.types.infer_dtype(column, skipna=True)
        if held == "bytes":
            return numpy_column("z", objects(column))
        try:
            if holds_strings(column) and held != "string":
                common_type(map(plain, column), "")
            found = type_of_objects(column)
            return from_objects(column, found) if found else all_null(len(column))
        except Error:
            return unreadable(f"object ({held})" if column.dtype == object else str(column.dtype), len(column))

    def areas(self) -> Any:
        shapes = self.frame.geometry
        # GeoPandas itself warns if the coordinates are degrees.
        return numpy_column("g", shapes.area.to_numpy(float), (shapes.is_empty | pandas.isna(shapes.array)).to_numpy())

    def check_types(self, program: Program) -> None:
        for name, wanted in (field for field in program.read_fields if field != AREA):
            column = self.column(self.position_of(name))
            if in_place(column.iloc[:0]) is not None:
                continue
            found = type_of_objects(column)
            are_digits = wanted == "string" and type_by_dtype(column.dtype) == "integer"
            if found != wanted and not are_digits and not column.isna().all():
                check_fit(found, wanted, name)

    def evaluate(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        compiled, index = program.compiled, self.frame.index
        if compiled.type == "string":
            texts = numpy.empty(len(index), object)
            compiled.evaluate_chunks(rows, first_row).store_objects(texts, None)
            return pandas.Series(texts, index, object)
        if compiled.type not in RESULT_DTYPES:
            return pandas.Series(compiled.evaluate_objects(rows, first_row), index, object)
        values, missing = numpy.empty(len(index), RESULT_DTYPES[compiled.type]), numpy.empty(len(index), bool)
        compiled.evaluate_scalars(rows, first_row, values, missing)
        return pandas.Series(masked(values, missing), index, copy=False)

    def filter(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        positions = numpy.empty(len(self.frame), numpy.int64)
        return self.frame.take(positions[: program.compiled.find_true_rows(rows, first_row, positions)])


def masked(values: Any, missing: Any) -> Any:
    """In the way that pandas marks missing values of their kind."""
    if values.dtype.kind == "f":
        values[missing] = numpy.nan
        return values
    return (pandas.arrays.BooleanArray if values.dtype == bool else pandas.arrays.IntegerArray)(values, missing)
