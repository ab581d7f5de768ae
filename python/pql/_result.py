"""The rows that a query or a model gives."""

import html
import importlib
import threading
from typing import Any, Optional, Union

from . import _native
from ._arrow import chunks_of, is_geometry
from ._errors import refusal
from ._html import MAX_ROWS, counted, table_html
from ._settings import Settings

READING = threading.Lock()


def require(library: str) -> Any:
    try:
        return importlib.import_module(library)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"to_{library}() needs it installed: pip install {library}", name=library) from error


class Result:
    """A table in memory. It can be converted any number of times, and any library that reads Arrow streams takes it."""

    __module__ = "pql"

    def __init__(
        self, columns: Union[list[_native.Chunks], _native.WaitingRows], rows: int, is_from_shapefile: bool = False
    ) -> None:
        self._is_from_shapefile = is_from_shapefile
        self._other_geometries: dict[str, Any] = {}
        self._held = columns
        self._rows = rows

    @property
    def _columns(self) -> list[_native.Chunks]:
        """Those of a recipe's section are read only when they are first wanted."""
        with READING:
            if not isinstance(self._held, list):
                self._held = self._held.read().columns()
            return self._held

    @property
    def columns(self) -> list[str]:
        return [column.name for column in self._columns]

    def __len__(self) -> int:
        return self._rows

    def __repr__(self) -> str:
        return f"<pql.{type(self).__name__}: {self._rows} row{'s' * (self._rows != 1)} of {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        attributes = self._attributes()
        title = f"{counted(self._rows, 'row')} of {counted(len(attributes), 'column')}"
        title += ", with geometry" * (len(attributes) < len(self._columns))
        rows = list(zip(*(self._first_values(column) for column in attributes)))
        return table_html(title, [column.name for column in attributes], rows, self._rows)

    def _first_values(self, column: _native.Chunks) -> list[Any]:
        """A query gives dates and lists as text, and leaves the other rows alone."""
        values = [("limit", "", str(MAX_ROWS))] + [("type", "x", "string")] * (column.format not in "bilg")
        first = _native.query(_native.Frame(self._rows, [("x", column)]), values, Settings(), [])
        assert not isinstance(first, int)
        return first.columns()[0].to_list()

    def __reduce__(self) -> Any:
        raise TypeError("a pql.Result cannot be pickled; pass on its to_pandas() or to_polars() instead")

    def __arrow_c_stream__(self, requested_schema: Optional[object] = None) -> object:
        return _native.Frame(self._rows, [(column.name, column) for column in self._columns]).stream()

    def to_pandas(self) -> Any:
        """Without the geometry."""
        require("pandas")
        from ._to_pandas import frame_of

        return frame_of(self._attributes(), self._rows)

    def to_polars(self) -> Any:
        """Without the geometry."""
        if repeated := next((name for name in self.columns if self.columns.count(name) > 1), None):
            raise refusal(
                "name", f"two columns are named {repeated}, which Polars does not allow", "use to_pandas(), or select="
            )
        return require("polars").DataFrame(Result(self._attributes(), self._rows)).rechunk()

    def to_geopandas(self) -> Any:
        shapes = next(filter(is_geometry, self._columns), None)
        if shapes is None:
            raise refusal("usage", "these rows have no geometry", "use to_pandas(); a summary has no geometry either")
        require("geopandas")
        from ._to_pandas import map_of

        return map_of(self._columns, self._rows, shapes, self._is_from_shapefile, self._other_geometries)

    def _attributes(self) -> list[_native.Chunks]:
        return [column for column in self._columns if not is_geometry(column)]


class Description(Result):
    """A row for each column of a table. `str()` gives what `pql describe` prints."""

    __module__ = "pql"

    def __init__(self, found: dict[str, Any]) -> None:
        def text(value: Any) -> Optional[str]:
            return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)

        rows = [
            (name, type, missing, text(least), text(most), distinct, [dict(value=v, count=n) for v, n in commonest])
            for name, type, missing, least, most, distinct, commonest in found["columns"]
        ]
        shapes: dict[str, Any] = dict(
            name="string",
            type="string",
            missing="integer",
            least="string",
            greatest="string",
            distinct="integer",
            commonest=[dict(value="string", count="integer")],
        )
        columns = [chunks_of([row[i] for row in rows], shapes[name], name) for i, name in enumerate(shapes)]
        super().__init__(columns, len(rows))
        self.row_count: int = found["rows"]
        self.properties: dict[str, str] = dict(found["properties"])
        self._text: str = found["text"]

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
