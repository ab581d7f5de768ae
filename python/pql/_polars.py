"""The frames of Polars."""

from typing import Any, Optional

import polars

from . import _native
from ._arrow import column_of_values, unreadable
from ._errors import refusal
from ._frames import Columns
from ._program import Program


def type_by_dtype(dtype: Any) -> str:
    if dtype.is_integer():
        return "integer"
    return "number" if dtype.is_numeric() else "boolean" if dtype == polars.Boolean else "string"


class FrameColumns(Columns):
    def __init__(self, frame: Any) -> None:
        if not hasattr(frame, "__arrow_c_stream__"):
            raise refusal("usage", f"Polars {polars.__version__} cannot share its data", "install Polars 1.3 or later")
        super().__init__(frame, frame.columns)
        self.dtypes = frame.dtypes

    def guessed_type(self, i: int) -> Optional[str]:
        return type_by_dtype(self.dtypes[i])

    def is_whole(self, i: int) -> bool:
        return bool(self.dtypes[i].is_integer())

    def stored(self, i: int) -> Any:
        column = self.frame.to_series(i)
        if column.dtype == polars.Object:
            return unreadable("Object", len(column))
        return _native.Chunks(column.__arrow_c_stream__(None))

    def evaluate(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        return polars.Series(column_of_values(program, rows, first_row))

    def filter(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        return self.frame.filter(self.evaluate(program, rows, first_row))
