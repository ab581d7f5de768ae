"""The tables and record batches of pyarrow."""

from typing import Any, Optional

import pyarrow

from . import _native
from ._arrow import column_of_values, is_geometry
from ._errors import issuing_warnings, refusal
from ._frames import Columns
from ._program import Program
from ._settings import Settings

CAN_SHARE = hasattr(pyarrow.Table, "__arrow_c_stream__")


def type_by_dtype(dtype: Any) -> str:
    if pyarrow.types.is_dictionary(dtype):
        return type_by_dtype(dtype.value_type)
    if pyarrow.types.is_integer(dtype):
        return "integer"
    if pyarrow.types.is_floating(dtype) or pyarrow.types.is_decimal(dtype):
        return "number"
    return "boolean" if pyarrow.types.is_boolean(dtype) else "string"


def chunks_of_table(table: Any) -> list[_native.Chunks]:
    if not CAN_SHARE:
        raise refusal("usage", f"pyarrow {pyarrow.__version__} cannot share its data", "install pyarrow 14 or later")
    return _native.Chunks(table.__arrow_c_stream__()).columns()


def chunks_of_array(array: Any) -> _native.Chunks:
    return chunks_of_table(pyarrow.table([array], [""]))[0]


class FrameColumns(Columns):
    def __init__(self, frame: Any) -> None:
        self.dtypes = frame.schema.types
        empty = chunks_of_table(frame.schema.empty_table()) if any(map(may_be_geometry, frame.schema)) else []
        self.geometry = next((i for i, column in enumerate(empty) if is_geometry(column)), None)
        super().__init__(frame, frame.schema.names, self.geometry is not None)

    def guessed_type(self, i: int) -> Optional[str]:
        return type_by_dtype(self.dtypes[i])

    def is_whole(self, i: int) -> bool:
        return bool(pyarrow.types.is_integer(self.dtypes[i]))

    def stored(self, i: int) -> Any:
        return chunks_of_table(self.frame.select([i]))[0]

    def areas(self) -> Any:
        shapes = FrameColumns(self.frame.select([self.geometry])).whole_frame()
        with issuing_warnings() as warnings:
            areas = _native.query(shapes, [("add", "A", "area()"), ("select", "", "A")], Settings(), warnings)
        assert not isinstance(areas, int)
        return areas.columns()[0]

    def evaluate(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        values = column_of_values(program, rows, first_row)
        table = _native.Frame(len(values), [("", values)])
        return pyarrow.RecordBatchReader._import_from_c_capsule(table.stream()).read_all().column(0)

    def filter(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        mask = self.evaluate(program, rows, first_row)
        mask = mask if isinstance(self.frame, pyarrow.Table) else mask.combine_chunks()
        schema = self.frame.schema
        plain = pyarrow.schema([field.with_type(without_views(field.type)) for field in schema])
        return self.frame.filter(mask) if plain == schema else self.frame.cast(plain).filter(mask).cast(schema)


def without_views(dtype: Any) -> Any:
    """pyarrow cannot filter string views."""
    if pyarrow.types.is_large_list(dtype):
        return pyarrow.large_list(dtype.value_field.with_type(without_views(dtype.value_type)))
    if pyarrow.types.is_struct(dtype):
        return pyarrow.struct([field.with_type(without_views(field.type)) for field in dtype])
    return {"string_view": pyarrow.large_string(), "binary_view": pyarrow.large_binary()}.get(str(dtype), dtype)


def may_be_geometry(field: Any) -> bool:
    return bool(field.metadata) or isinstance(field.type, pyarrow.BaseExtensionType)
