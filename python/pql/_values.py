"""The types of single Python values."""

import datetime
import decimal
import numbers
from typing import Any, Iterable, Optional

from ._errors import refusal

TYPE_NAMES = {bool: "boolean", int: "integer", float: "number", str: "string"}


def type_name_of(given: Any) -> Optional[str]:
    """For one of PQL's names of types, and for bool, int, float and str."""
    if isinstance(given, str):
        return given if given in (*TYPE_NAMES.values(), "curve") or given.startswith("list<") else None
    return TYPE_NAMES.get(given) if isinstance(given, type) else None


def is_missing(value: object) -> bool:
    if isinstance(value, (numbers.Real, decimal.Decimal)) or type(value).__name__ == "datetime64":
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def whole_type(least: int, greatest: int) -> str:
    """Beyond 2^53 a number would lose digits, so such values are codes."""
    if -(2**31) <= least and greatest < 2**31:
        return "integer"
    return "number" if -(2**53) <= least and greatest <= 2**53 else "string"


def plain(value: Any) -> Any:
    """As None, bool, int, float, str or a list of those, if it can be."""
    if is_missing(value):
        return None
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, decimal.Decimal):
        # As in Arrow and in a file, one without decimals is whole.
        return int(value) if value.is_finite() and int(value.as_tuple().exponent) >= 0 else float(value)
    if type(value).__name__ == "Interval":
        return str(value)
    if isinstance(value, (list, tuple)):
        return [plain(element) for element in value]
    if type(value).__module__ != "numpy" or not hasattr(value, "tolist"):
        return value
    if value.ndim > 0:
        return [plain(element) for element in value]
    if value.dtype.kind == "M":
        moment = value.astype("datetime64[us]")
        return plain(moment.tolist()) if moment == value else str(value)
    if value.dtype.kind == "f":
        # A 32-bit float of 17.3 is 17.3.
        return float(str(value)) if value.dtype.itemsize == 4 else float(value)
    return value if value.dtype.kind == "m" else plain(value.tolist())


def common_type(values: Iterable[Any], what: str) -> Optional[str]:
    """Of plain values. None when all are missing."""
    present = [value for value in values if value is not None]
    kinds = {
        next((kind for kind in (bool, int, float, str, list) if isinstance(value, kind)), type(value))
        for value in present
    }
    if not kinds:
        return None
    if kinds == {int}:
        return whole_type(min(present), max(present))
    if kinds <= {int, float}:
        return "number"
    if kinds == {list}:
        return f"list<{common_type((element for value in present for element in value), what) or 'string'}>"
    if kinds in ({bool}, {str}):
        return "boolean" if kinds == {bool} else "string"
    names = " and ".join(sorted(kind.__name__ for kind in kinds))
    raise refusal("type", f"{what} holds {names}, which is no type of PQL's", "convert it to numbers or strings first")


def check_fit(found: Optional[str], wanted: Optional[str], name: str) -> None:
    if found is None or found == wanted or found.replace("integer", "number") == wanted:
        return
    raise refusal(
        "type",
        f"{name} was compiled as {wanted}, but its values are of type {found}",
        "convert the values, or compile with the type that they have",
    )


def as_type(value: Any, type_name: Optional[str]) -> Any:
    """A whole number that is too long for any other type becomes its digits."""
    if isinstance(value, list):
        return [as_type(element, (type_name or "").removeprefix("list<")[:-1]) for element in value]
    return str(value) if type_name == "string" and value is not None else value
