"""A result as a frame of pandas or GeoPandas, with the dtypes that their own readers give. pyarrow is not needed."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Optional

import numpy
import pandas

from . import _native
from ._arrow import coordinate_system, is_geometry
from ._pandas import masked

DTYPES = dict(b="bool", i="int64", l="int64", f="float32", g="float64")
MULTI_LINE_STRING, MULTI_POLYGON = 5, 6


def objects_of(column: _native.Chunks) -> Any:
    objects = numpy.empty(len(column), object)
    column.store_objects(objects, None)
    return objects


def large_strings_of(column: _native.Chunks) -> Any:
    import pyarrow

    offsets, missing = numpy.empty(len(column) + 1, "int64"), numpy.empty(len(column), bool)
    texts = numpy.empty(column.text_bytes(), "uint8")
    column.store_texts(offsets, texts, missing)
    valid = pyarrow.py_buffer(numpy.packbits(~missing, bitorder="little")) if missing.any() else None
    buffers = [valid, pyarrow.py_buffer(offsets), pyarrow.py_buffer(texts)]
    return pyarrow.chunked_array([pyarrow.Array.from_buffers(pyarrow.large_string(), len(column), buffers)])


def strings_of(column: _native.Chunks) -> Any:
    dtype = pandas.Series(["text"]).dtype
    if getattr(dtype, "storage", "").startswith("pyarrow"):
        return dtype.__from_arrow__(large_strings_of(column))
    return objects_of(column) if dtype == object else pandas.array(objects_of(column), dtype)


def times_of(ticks: Any, missing: Any, format: str) -> Any:
    if format.startswith("tD"):
        ticks[missing] = numpy.iinfo("int64").min
        return pandas.Series(ticks.view(f"timedelta64[{format[2].strip('s')}s]")).array
    times = ticks.view("datetime64[D]" if format == "tdD" else "datetime64[us]").astype("datetime64[us]")
    times[missing] = numpy.datetime64("NaT")
    try:
        series = pandas.Series(times)
    except pandas.errors.OutOfBoundsDatetime:  # before pandas 2, for a year such as 9999
        return times.astype(object)
    return (series.dt.tz_localize("UTC") if format.endswith("UTC") else series).array


def array_of(column: _native.Chunks) -> Any:
    if column.format == "u":
        return strings_of(column)
    if column.format not in DTYPES and not column.format.startswith("t"):
        return objects_of(column)
    values, missing = numpy.empty(len(column), DTYPES.get(column.format, "int64")), numpy.empty(len(column), bool)
    has_missing = column.store_values(values, missing)
    if column.format.startswith("t"):
        return times_of(values, missing, column.format)
    return masked(values, missing) if has_missing else values


def frame_of(columns: list[_native.Chunks], rows: int, geometry: Optional[Any] = None) -> Any:
    """`geometry` takes the place of a column of WKB."""
    index = pandas.RangeIndex(rows)

    def convert(column: _native.Chunks) -> Any:
        return geometry if geometry is not None and is_geometry(column) else array_of(column)

    # The copying needs no GIL.
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as threads:
        arrays = list(threads.map(convert, columns) if rows > 100_000 else map(convert, columns))
    frame = pandas.DataFrame(
        {i: pandas.Series(array, index, array.dtype, copy=False) for i, array in enumerate(arrays)}, index, copy=False
    )
    frame.columns = pandas.Index([column.name for column in columns])
    return frame


def single_if_one_part(wkb: Optional[bytes]) -> Optional[bytes]:
    """A shapefile does not tell a polygon or a line from a collection of one, and GeoPandas reads it as the former."""
    if wkb is None or wkb[5:9] != b"\1\0\0\0":
        return wkb
    is_collection = int.from_bytes(wkb[1:5], "little") % 1000 in (MULTI_LINE_STRING, MULTI_POLYGON)
    return wkb[9:] if is_collection else wkb


def map_of(
    columns: list[_native.Chunks], rows: int, shapes: _native.Chunks, is_from_shapefile: bool, others: dict[str, Any]
) -> Any:
    """`others` has the coordinate systems of further geometries, which have come along as bytes."""
    import geopandas

    wkb = objects_of(shapes)
    if is_from_shapefile:
        numpy.frompyfunc(single_if_one_part, 1, 1)(wkb, out=wkb)
    geometry = geopandas.array.from_wkb(wkb, coordinate_system(shapes))
    frame = frame_of(columns, rows, geometry)
    for column in columns:
        if column.name in others and column.format == "z" and not is_geometry(column):
            frame[column.name] = geopandas.array.from_wkb(objects_of(column), others[column.name])
    # GeoPandas names the column so, whatever the file calls it.
    name = shapes.name if "geometry" in frame.columns else "geometry"
    frame.columns = pandas.Index([name if is_geometry(column) else column.name for column in columns])
    return geopandas.GeoDataFrame(frame, geometry=name, copy=False)
