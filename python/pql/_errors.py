from dataclasses import dataclass, field
from typing import Any, Optional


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
    return Error(text, fields["kind"], fields["message"], fields["position"], fields["row"], fields["hint"])


def refusal(kind: str, message: str, hint: str) -> Error:
    return Error(f"{message}\nhint: {hint}", kind, message, hint=hint)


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
