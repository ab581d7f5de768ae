"""An expression with all that it was compiled from, so that it can be pickled and compiled again."""

import functools
from dataclasses import dataclass, replace
from typing import Any, Callable, Mapping, Optional

from . import _native
from ._errors import Error, issuing_warnings, refusal
from ._settings import Settings
from ._values import as_type, check_fit, common_type, plain

# The type is None for a column that has no values.
Fields = tuple[tuple[str, Optional[str]], ...]
# Stands for the geometry's area.
AREA = ("area()", "area")


@dataclass(frozen=True)
class Program(Settings):
    source: str = ""
    is_condition: bool = False
    fields: Fields = ()

    @staticmethod
    def of(source: str, settings: Settings) -> "Program":
        if not isinstance(source, str):
            raise refusal("usage", f"an expression is a string, not {type(source).__name__}", "give it before the data")
        return Program(**vars(settings), source=source)

    @functools.cached_property
    def compiled(self) -> _native.Compiled:
        # The cache would keep tables and functions alive.
        return compile_anew(self) if self.tables or self.functions else compile_once(self)

    @property
    def read_fields(self) -> Fields:
        return tuple(self.fields[i] for i in self.compiled.columns)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "compiled"}

    def with_types(self, types: Mapping[int, Optional[str]]) -> "Program":
        return replace(self, fields=tuple((name, types.get(i, old)) for i, (name, old) in enumerate(self.fields)))

    def settled(self, guesses: Fields, exact_type: Callable[[int], Optional[str]]) -> "Program":
        """With the true types of the columns that it reads. The others are looked at only after an error."""
        program = replace(self, fields=guesses)
        known: dict[int, Optional[str]] = {}
        while True:
            try:
                unsure = [i for i in program.compiled.columns if i not in known]
                if not unsure:
                    return program
            except Error as error:
                unsure = [i for i, (name, _) in enumerate(guesses) if i not in known and name in self.source]
                if error.kind != "type" or not unsure:
                    raise
            known.update((i, exact_type(i)) for i in unsure)
            program = program.with_types(known)

    def warn(self, evaluated: Optional[_native.Frame] = None) -> None:
        """Of the expression itself, or of what some rows have shown."""
        if evaluated.has_warnings if evaluated else self.compiled.has_warnings or self.problem_options:
            with issuing_warnings() as warnings:
                self.compiled.report_warnings(self.problem_options, warnings, evaluated)

    def evaluate_row(self, row: Mapping[str, Any]) -> Any:
        values = []
        for name, wanted in self.read_fields:
            if name not in row:
                raise refusal("name", f"the row has no value for {name}", "give None for a missing value")
            value = plain(row[name])
            check_fit(common_type([value], name), wanted, name)
            values.append(as_type(value, wanted))
        return self.compiled.evaluate_row(values)


def compile_anew(program: Program) -> _native.Compiled:
    return _native.Compiled(program.source, program.fields, program, program.is_condition)


compile_once = functools.lru_cache(maxsize=256)(compile_anew)


def guessed_type(value: Any) -> Optional[str]:
    """A value of a type that PQL lacks matters only if it is read."""
    try:
        return common_type([plain(value)], "")
    except Error:
        return "string"
