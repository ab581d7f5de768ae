"""A user's Python functions, as functions of the language."""

import inspect
import itertools
import types
import typing
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Iterator, Mapping, Optional, Sequence, Union

from ._errors import Error, note_cause, refusal
from ._values import common_type, plain, type_name_of

Functions = Union[Mapping[str, Any], Iterable[Callable[..., Any]], None]
# A name, the types of the parameters and of the result, and what to call.
Overload = tuple[str, tuple[str, ...], str, "Function"]

ANY_SCALAR = ("integer", "number", "string", "boolean")
# Each parameter without an annotation makes four times as many overloads.
MOST_OPEN_PARAMETERS = 3


@dataclass(frozen=True, eq=False)
class Function:
    call: Callable[..., Any]
    result: str

    def __call__(self, *arguments: Any) -> Any:
        try:
            value = plain(self.call(*arguments))
        except Exception as error:
            raise note_cause(Error(f"{type(error).__name__}: {error}"), error)
        if self.fits(value):
            return value
        hint = "annotate the type that it gives, as in def f(x) -> str; an int must fit 32 bits"
        raise refusal("type", f"it gave {value!r:.60}, which is no {self.result}", hint)

    def fits(self, value: Any) -> bool:
        found = common_type([value], "its result")
        if found is None or (value == [] and self.result.startswith("list")):
            return True
        if self.result == "curve":
            return found.replace("integer", "number") == "list<list<number>>" and {len(point) for point in value} == {2}
        # A whole number beyond 2^53 counts as text, but is none.
        return self.result in (found, found.replace("integer", "number")) and (
            found != "string" or type(value) is not int
        )


def is_list(given: Any) -> bool:
    return isinstance(given, (list, tuple))


def type_of_annotation(annotation: Any, name: str) -> str:
    """A result may be Optional."""
    arguments = [each for each in typing.get_args(annotation) if each is not type(None)]  # noqa: E721
    origin = typing.get_origin(annotation)
    if origin in (Union, types.UnionType) and len(arguments) == 1:
        return type_of_annotation(arguments[0], name)
    if origin in (Union, types.UnionType) and set(arguments) == {int, float}:
        return "number"
    if origin is list and len(arguments) == 1:
        is_curve = typing.get_origin(arguments[0]) is tuple
        return "curve" if is_curve else f"list<{type_of_annotation(arguments[0], name)}>"
    if known := type_name_of(annotation):
        return known
    raise refusal(
        "type",
        f"the function {name} is annotated with {annotation!r}, which is no type of PQL's",
        "use bool, int, float, str or a list of one of those",
    )


def signatures(name: str, call: Callable[..., Any]) -> Iterator[tuple[tuple[str, ...], str]]:
    def type_of(annotation: Any) -> Optional[str]:
        return None if annotation in (inspect.Signature.empty, Any) else type_of_annotation(annotation, name)

    try:
        signature = inspect.signature(call, eval_str=True)
    except (TypeError, ValueError, NameError):
        signature = None
    if signature is None or any(each.kind == each.VAR_POSITIONAL for each in signature.parameters.values()):
        raise refusal(
            "usage",
            f"the parameters of the function {name} are not known",
            f"give its types, as in functions={{'{name}': (function, [float, float], float)}}",
        )
    positional = [each for each in signature.parameters.values() if each.kind <= each.POSITIONAL_OR_KEYWORD]
    given = [type_of(each.annotation) for each in positional]
    is_open = given.count(None) <= MOST_OPEN_PARAMETERS
    choices: list[Sequence[str]] = [[known] if known else ANY_SCALAR if is_open else ["number"] for known in given]
    for count in range(sum(each.default is each.empty for each in positional), len(positional) + 1):
        for parameters in itertools.product(*choices[:count]):
            yield parameters, type_of(signature.return_annotation) or "number"


def overloads_of(functions: Functions) -> tuple[Overload, ...]:
    if functions is None:
        return ()
    by_name: Mapping[str, Any]
    if isinstance(functions, Mapping):
        by_name = functions
    else:
        given: Any = functions
        by_name = {getattr(each, "__name__", ""): each for each in (given if hasattr(given, "__iter__") else [given])}
    overloads = []
    for name, given in by_name.items():
        call = given[0] if isinstance(given, tuple) and len(given) == 3 and is_list(given[1]) else given
        if not callable(call) or not isinstance(name, str) or not name.isidentifier():
            raise refusal(
                "usage",
                "functions= takes functions with names",
                "write functions={'name': function}, or {'name': (function, [float], float)}",
            )
        if call is given:
            forms = list(signatures(name, call))
        else:
            forms = [(tuple(type_of_annotation(each, name) for each in given[1]), type_of_annotation(given[2], name))]
        overloads += [(name, parameters, result, Function(call, result)) for parameters, result in forms]
    return tuple(overloads)
