"""An expression with all that it was compiled from, so that it can be pickled and compiled again."""
import functools
import warnings
from dataclasses import dataclass, replace
from typing import Any, Callable, Mapping, Optional

from . import _native
from ._errors import Error, refusal
from ._values import as_type, check_fit, common_type, plain

# The type is None for a column that has no values.
Fields = tuple[tuple[str, Optional[str]], ...]


def frozen(value: Any) -> Any:
    return tuple(map(frozen, value)) if isinstance(value, list) else value


@dataclass(frozen=True)
class Program:
    source: str
    # The last of each is the value's repr, which tells 0.0 from -0.0 for the cache.
    constants: tuple[tuple[str, str, Any, str], ...] = ()
    seed: int = 0
    is_condition: bool = False
    fields: Fields = ()

    @staticmethod
    def of(source: str, constants: Optional[Mapping[str, Any]], seed: int) -> "Program":
        typed = []
        for name, given in (constants or {}).items():
            value = plain(given)
            type_name = common_type([value], name) or "number"
            typed.append((name, type_name, frozen(as_type(value, type_name)), repr(value)))
        return Program(source, tuple(typed), seed % 2**64)

    @functools.cached_property
    def compiled(self) -> _native.Compiled:
        return compile_once(self)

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

    def warn(self, stacklevel: int) -> None:
        for text in self.compiled.warnings:
            warnings.warn(text, stacklevel=stacklevel)

    def evaluate_row(self, row: Mapping[str, Any]) -> Any:
        values = []
        for name, wanted in (self.fields[i] for i in self.compiled.columns):
            if name not in row:
                raise refusal("name", f"the row has no value for {name}", "give None for a missing value")
            value = plain(row[name])
            check_fit(common_type([value], name), wanted, name)
            values.append(as_type(value, wanted))
        return self.compiled.evaluate_row(values)


@functools.lru_cache(maxsize=256)
def compile_once(program: Program) -> _native.Compiled:
    constants = [constant[:3] for constant in program.constants]
    return _native.Compiled(program.source, program.fields, constants, program.seed, program.is_condition)


def guessed_type(value: Any) -> Optional[str]:
    """A value of a type that PQL lacks matters only if it is read."""
    try:
        return common_type([plain(value)], "")
    except Error:
        return "string"
