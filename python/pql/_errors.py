"""Errors and warnings."""

import collections
import contextlib
import itertools
import sys
import warnings
from dataclasses import dataclass, field
from typing import Any, Iterable, Iterator, Optional

from . import _native
from ._keywords import keywords_of

Fields = dict[str, Any]

# What users' functions have lately raised, each with a number. Only the number passes through the library.
causes: collections.deque[tuple[int, BaseException]] = collections.deque(maxlen=256)
cause_numbers = itertools.count(1)


@dataclass(frozen=True)
class Place:
    """Lines and characters count from 1, and the end is just past the last character. None is unknown."""

    file: Optional[str]
    line: Optional[int]
    column: Optional[int]
    end_line: Optional[int]
    end_column: Optional[int]


@dataclass(frozen=True)
class Related(Place):
    message: str


@dataclass(frozen=True)
class Edit(Place):
    """`text` replaces those characters of the file or, without one, of the problem's `source`."""

    text: str


@dataclass(frozen=True)
class Fix:
    """Either `options`, which are keywords to give the same call in place of any of those names, or `edits`."""

    title: str
    options: dict[str, Any]
    edits: list[Edit]


def facts_of(fields: Fields) -> Fields:
    """The attributes that every kind of problem has."""
    return dict(
        fields["location"],
        **{name: fields[name] for name in ("code", "severity", "message", "hint", "source", "details")},
        related=[Related(**place, message=message) for place, message in fields["related"]],
        fixes=[
            Fix(title, keywords_of(options), [Edit(**place, text=text) for place, text in edits])
            for title, options, edits in fields["fixes"]
        ],
    )


def text_of(above_hint: str, hint: Optional[str]) -> str:
    return above_hint.rstrip("\n") + (f"\nhint: {hint}" if hint else "")


class Facts:
    code: str
    severity: str
    message: str
    hint: Optional[str] = None
    file: Optional[str] = None
    line: Optional[int] = None
    column: Optional[int] = None
    end_line: Optional[int] = None
    end_column: Optional[int] = None
    source: Optional[str] = None
    related: list[Related]
    details: dict[str, Any]
    fixes: list[Fix]


class Error(Facts, ValueError):
    """A fault in an expression or in its data. Its text shows the source with a caret, and the hint.

    `kind` is syntax, name, type, evaluation, limit, data or usage. `position` counts the source's characters from 0,
    and `row` the rows of a frame. Each of the last three is None where it does not apply. It also has the attributes
    of a `Problem`, but for `count`. For a model, they are those of its first error, and `problems` lists them all.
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
        self.code = _native.general_code(kind)
        self.severity = "error"
        self.related, self.details, self.fixes = [], {}, []
        self.problems: list[Problem] = []
        self._fields: Fields = {"text_above_hint": text}
        self._cause_number = 0

    def _replace_hint(self, hint: str) -> None:
        self.args, self.hint, self.fixes = (text_of(self._fields["text_above_hint"], hint),), hint, []


class ProblemWarning(Facts, UserWarning):
    """A warning or a note. It has the attributes of a `Problem`, but for `count`."""


@dataclass(frozen=True)
class Problem:
    """An error, a warning or a note, most often in a model. `str()` gives it as the command prints it."""

    severity: str
    file: str
    line: int
    column: int
    message: str
    hint: Optional[str]
    count: int
    _text: str = field(repr=False)
    code: str = ""
    end_line: Optional[int] = None
    end_column: Optional[int] = None
    source: Optional[str] = field(default=None, repr=False)
    related: list[Related] = field(default_factory=list, repr=False, hash=False)
    details: dict[str, Any] = field(default_factory=dict, repr=False, hash=False)
    fixes: list[Fix] = field(default_factory=list, repr=False, hash=False)

    def __str__(self) -> str:
        place = "".join(f"{part}:" for part in (self.file, self.line, self.column) if part is not None)
        return f"{place} {self._text.rstrip()}".lstrip()

    def __setstate__(self, state: Fields) -> None:
        """One that an earlier release pickled lacks these."""
        vars(self).update({"related": [], "details": {}, "fixes": [], **state})


def problem_from(fields: Fields, count: int) -> Problem:
    text = text_of(f"{fields['severity']}: {fields['text_above_hint']}", fields["printed_hint"])
    return Problem(**facts_of(fields), count=count, _text=text)


def error_from(fields: Fields) -> Error:
    text = text_of(fields["text_above_hint"], fields["printed_hint"])
    error = Error(text, fields["kind"], position=fields["position"], row=fields["row"])
    vars(error).update(facts_of(fields), _fields=fields)
    error.__cause__ = dict(causes.copy()).get(error.details.pop("cause", 0))
    causes.clear()
    return error


def problems_from(found: list[tuple[Fields, int]]) -> list[Problem]:
    return [problem_from(fields, count) for fields, count in found]


def facts_in(problem: Problem) -> Fields:
    return {name: value for name, value in vars(problem).items() if name not in ("count", "_text")}


def model_error_from(found: list[tuple[Fields, int]]) -> Error:
    """For the problems of a model, of which some are errors."""
    problems = problems_from(found)
    errors = [problem for problem in problems if problem.severity == "error"]
    error = Error("\n".join(map(str, errors)), "data")
    vars(error).update(facts_in(errors[0]), problems=problems)
    return error


def recipe_error_from(found: list[Fields]) -> Error:
    error = error_from(found[0])
    error.problems = [problem_from(fields, 1) for fields in found]
    error.args = ("\n".join(map(str, error.problems)),)
    return error


def note_cause(error: Error, cause: BaseException) -> Error:
    error._cause_number = next(cause_numbers)
    causes.append((error._cause_number, cause))
    return error


def refusal(kind: str, message: str, hint: str) -> Error:
    return Error(text_of(f"{message} [{_native.general_code(kind)}]", hint), kind, message, hint=hint)


def warn(text: str, facts: Fields) -> None:
    """At the line of the caller of pql."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").split(".")[0] in ("pql", "contextlib"):
        frame, level = frame.f_back, level + 1
    warning = ProblemWarning(text)
    vars(warning).update(facts)
    warnings.warn(warning, stacklevel=level)


def warn_of(problems: Iterable[Problem]) -> None:
    for problem in problems:
        warn(str(problem), facts_in(problem))


@contextlib.contextmanager
def issuing_warnings() -> Iterator[list[Fields]]:
    """Gives a list for the native half to fill."""
    heard: list[Fields] = []
    try:
        yield heard
    except Error as error:
        # Further warnings that were denied belong to the error.
        if denied := [fields for fields in heard if fields["severity"] == "error"]:
            error.problems = [problem_from(fields, 1) for fields in (*denied, error._fields) if "code" in fields]
            heard[:] = [fields for fields in heard if fields["severity"] != "error"]
        raise
    finally:
        for fields in heard:
            hint = f"; {fields['hint']}" if fields["hint"] else ""
            warn(f"{fields['message']}{hint} [{fields['code']}]", facts_of(fields))
