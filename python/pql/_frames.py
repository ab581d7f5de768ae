"""What pql needs of a frame, whichever library it is from. No library is imported until one of its frames is given."""

import abc
import contextlib
import importlib
from typing import Any, Container, Iterator, Optional

from . import _native
from ._arrow import all_null
from ._errors import Error, refusal
from ._program import AREA, Fields, Program

KINDS_OF_FRAME = "a frame of pandas, GeoPandas, Polars or Dask, or a pyarrow Table"
FRAME_CLASSES = {
    ("pandas", "DataFrame"),
    ("dask", "DataFrame"),
    ("polars", "DataFrame"),
    ("pyarrow", "Table"),
    ("pyarrow", "RecordBatch"),
}


def library_of(data: Any) -> Optional[str]:
    if data is None or type(data) is dict:
        return None
    classes = ((each.__module__.split(".")[0].removesuffix("_expr"), each.__name__) for each in type(data).__mro__)
    return next((library for library, name in classes if (library, name) in FRAME_CLASSES), None)


def refuse_if_lazy(data: Any) -> None:
    if type(data).__name__ == "LazyFrame":
        raise refusal("usage", "a LazyFrame has no rows yet", "call its collect() first")


@contextlib.contextmanager
def hinting_at_index(*frames: Any) -> Iterator[None]:
    """pandas shows an index as if it were a column, but pql does not see it."""
    try:
        yield
    except Error as error:
        indexed = [name for frame in frames if library_of(frame) == "pandas" for name in frame.index.names if name]
        if error.code == "unknown-column" and error.details.get("name") in indexed:
            error._replace_hint(f"{error.details['name']} is in the frame's index; reset_index() makes it a column")
        raise


def columns_of(frame: Any) -> "Columns":
    """For any library but Dask."""
    columns: Columns = importlib.import_module(f"._{library_of(frame)}", __package__).FrameColumns(frame)
    return columns


class Columns(abc.ABC):
    """The columns of one frame, by their positions. A frame with geometry has one more, which `area()` reads."""

    def __init__(self, frame: Any, names: list[str], has_geometry: bool = False) -> None:
        self.frame = frame
        self.names = names
        self.has_geometry = has_geometry

    @abc.abstractmethod
    def guessed_type(self, i: int) -> Optional[str]:
        """Without reading the column."""

    @abc.abstractmethod
    def is_whole(self, i: int) -> bool:
        """Whether its values are stored as whole numbers."""

    @abc.abstractmethod
    def stored(self, i: int) -> Any:
        """As `_native.Frame` takes it. A column that pql cannot read fails only when it is used."""

    @abc.abstractmethod
    def evaluate(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        """As a column of the library."""

    @abc.abstractmethod
    def filter(self, program: Program, rows: _native.Frame, first_row: int) -> Any:
        """As a frame of the library."""

    def areas(self) -> Any:
        """Only for a frame with geometry, as `stored` gives a column."""
        raise NotImplementedError

    def converted(self, i: int, wanted: Optional[str]) -> Any:
        """As `stored`, for an expression that was compiled with this type."""
        return self.stored(i)

    def exact_type(self, i: int) -> Optional[str]:
        return _native.Frame(len(self.frame), [(self.names[i], self.stored(i))]).type_of_column()

    def empty_floats(self) -> list[int]:
        """The columns that are floats only because they have no values. After a type error they may take any type."""
        return []

    def whole_frame(self, empty: Container[int] = ()) -> _native.Frame:
        rows = len(self.frame)
        columns = [all_null(rows) if i in empty else self.stored(i) for i in range(len(self.names))]
        return _native.Frame(rows, list(zip(self.names, columns)))

    def guessed_fields(self) -> Fields:
        fields = tuple((name, self.guessed_type(i)) for i, name in enumerate(self.names))
        return (*fields, AREA) if self.has_geometry else fields

    def settled(self, program: Program, trusts_wholes: bool = False) -> Program:
        guesses = self.guessed_fields()

        def type_of(i: int) -> Optional[str]:
            is_known = guesses[i] == AREA or (trusts_wholes and self.is_whole(i))
            return guesses[i][1] if is_known else self.exact_type(i)

        try:
            return program.settled(guesses, type_of)
        except Error as error:
            if error.kind != "type" or not (empty := self.empty_floats()):
                raise
        return program.settled(guesses, lambda i: None if i in empty else type_of(i))

    def position_of(self, name: str) -> int:
        if name not in self.names:
            raise refusal("name", f"the frame has no column {name}", "compile again for this frame's columns")
        return self.names.index(name)

    def run(self, program: Program, first_row: int) -> Any:
        if AREA in program.read_fields and not self.has_geometry:
            raise refusal("name", "area() needs a frame with geometry", "compile again for this frame's columns")
        inputs = [
            (name, self.areas() if (name, wanted) == AREA else self.converted(self.position_of(name), wanted))
            for name, wanted in program.read_fields
        ]
        action = self.filter if program.is_condition else self.evaluate
        rows = _native.Frame(len(self.frame), inputs)
        result = action(program, rows, first_row)
        program.warn(rows)
        return result

    def run_checked(self, program: Program, first_row: int) -> Any:
        """For a program whose types did not come from this frame."""
        self.check_types(program)
        return self.run(program, first_row)

    def check_types(self, program: Program) -> None:
        """Only for the columns that `converted` changes. The library checks the others as it reads them."""
