"""All that an expression can see besides the row."""

import operator
from dataclasses import dataclass
from typing import Any, Mapping, Optional

from . import _native
from ._errors import refusal
from ._functions import Functions, Overload, overloads_of
from ._keywords import Value
from ._values import as_type, common_type, plain

__all__ = ["KEYWORDS", "Functions", "Settings", "named", "settings_of"]

KEYWORDS = ("constants", "seed", "tables", "functions", "environment", "offset", "year", "period")


# A pickled Expression holds these, so a new member needs a default.
@dataclass(frozen=True)
class Settings:
    # The last of each is the value's repr, which tells 0.0 from -0.0 for the cache.
    constants: tuple[tuple[str, str, Any, str], ...] = ()
    seed: int = 0
    tables: tuple[tuple[str, _native.LookupTable], ...] = ()
    functions: tuple[Overload, ...] = ()
    environment: tuple[tuple[str, str], ...] = ()
    offset: float = 0
    year: float = 0
    period: int = 0
    # Which of its warnings count.
    problem_options: tuple[Value, ...] = ()
    gives_offset_and_year: bool = False


def frozen(value: Any) -> Any:
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def named(keyword: str, given: Any) -> list[tuple[str, Any]]:
    if given is None:
        return []
    if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
        raise refusal("usage", f"{keyword}= takes a dict with names as its keys", f"write {keyword}={{'NAME': ...}}")
    return list(given.items())


def constant(name: str, given: Any) -> tuple[str, str, Any, str]:
    value = plain(given)
    type_name = common_type([value], name) or "number"
    return name, type_name, frozen(as_type(value, type_name)), repr(value)


def settings_of(
    tables: tuple[tuple[str, _native.LookupTable], ...],
    constants: Optional[Mapping[str, Any]] = None,
    seed: int = 0,
    functions: Functions = None,
    environment: Optional[Mapping[str, Any]] = None,
    offset: Optional[float] = None,
    year: Optional[float] = None,
    period: int = 0,
) -> Settings:
    try:
        numbers = operator.index(seed) % 2**64, float(offset or 0), float(year or 0), operator.index(period)
    except (TypeError, ValueError):
        raise refusal(
            "usage", "seed= and period= take whole numbers, and offset= and year= numbers", "write them without quotes"
        ) from None
    if not -(2**31) <= numbers[3] < 2**31:
        raise refusal("usage", f"period={period} does not fit 32 bits", "give a smaller one")
    return Settings(
        tuple(constant(name, value) for name, value in named("constants", constants)),
        numbers[0],
        tables,
        overloads_of(functions),
        tuple((name, str(text)) for name, text in named("environment", environment) if text is not None),
        numbers[1],
        numbers[2],
        numbers[3],
        gives_offset_and_year=offset is not None and year is not None,
    )
