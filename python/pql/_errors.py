"""Errors and warnings."""

import contextlib
import sys
import warnings
from dataclasses import dataclass, field
from typing import Any, Callable, Iterator, Optional

# The message for what a user's function last raised, and that exception. Only the message passes through the library.
last_cause: list[tuple[str, BaseException]] = []


class Error(ValueError):
    """A fault in an expression or in its data. Its text shows the source with a caret, and the hint.

    `kind` is syntax, name, type, evaluation, limit, data or usage. `position` counts the source's characters from 0,
    and `row` the rows of a frame. Each of the last three is None where it does not apply.
    """

    def __init__(
        self,
        text: str,
        kind: str = "usage",
        message: str = "",
        position: Optional[int] = None,
        row: Optional[int] = None,
        hint: Optional[str] = None,
    ) -> None:
        super().__init__(text)
        self.kind = kind
        self.message = message or text
        self.position = position
        self.row = row
        self.hint = hint


def error_from(fields: dict[str, Any]) -> Error:
    text = fields["text"].removeprefix("error: ").rstrip("\n")
    error = Error(text, fields["kind"], fields["message"], fields["position"], fields["row"], fields["hint"])
    for message, cause in last_cause[:]:
        error.__cause__ = cause if message in error.message else None
    last_cause.clear()
    return error


def note_cause(error: Error, cause: BaseException) -> Error:
    last_cause[:] = [(error.message, cause)]
    return error


def with_hint(error: Error, hint: str) -> Error:
    text = str(error).removesuffix(error.hint or "") + hint
    return Error(text, error.kind, error.message, error.position, error.row, hint)


def refusal(kind: str, message: str, hint: str) -> Error:
    return Error(f"{message}\nhint: {hint}", kind, message, hint=hint)


def warn(text: str) -> None:
    """At the line of the caller of pql."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").split(".")[0] in ("pql", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def warn_of(fields: dict[str, Any], mend: Callable[[str], str] = str) -> None:
    warn(f"{fields['message']}; {mend(fields['hint'])}" if fields["hint"] else fields["message"])


@contextlib.contextmanager
def issuing_warnings(mend: Callable[[str], str] = str) -> Iterator[list[dict[str, Any]]]:
    """Gives a list for the native half to fill. `mend` changes each hint."""
    heard: list[dict[str, Any]] = []
    try:
        yield heard
    finally:
        for fields in heard:
            warn_of(fields, mend)


@dataclass(frozen=True)
class Problem:
    """An error or a warning in a model. `str()` gives it as the command prints it."""

    severity: str
    file: str
    line: int
    column: int
    message: str
    hint: Optional[str]
    count: int
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self._text.rstrip()}"
