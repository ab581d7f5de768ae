"""The Patchworks Query Language, on single values, pandas DataFrames and Dask DataFrames."""
import os
from dataclasses import replace
from typing import Any, Mapping, Optional, Union

from . import _native
from ._errors import Error, Problem, refusal
from ._program import Program, guessed_type
from ._values import common_type, plain

__all__ = ["Error", "Expression", "Problem", "check_model", "compile", "evaluate", "where"]
__version__: str = _native.version

_Constants = Optional[Mapping[str, Any]]
_Path = Union[str, "os.PathLike[str]"]
_TYPE_NAMES = {bool: "boolean", int: "integer", float: "number", str: "string"}


class Expression:
    """A checked expression, made by `compile`. It can be pickled, and shared between threads."""

    def __init__(self, program: Program) -> None:
        self._program = program

    @property
    def source(self) -> str:
        return self._program.source

    @property
    def type(self) -> str:
        return self._program.compiled.type

    @property
    def columns(self) -> list[str]:
        """Those that it reads."""
        return [self._program.fields[i][0] for i in self._program.compiled.columns]

    def evaluate(self, data: Any = None) -> Any:
        """The same as `pql.evaluate(self, data)`."""
        return _run(self, data, None, 0, False)

    def __repr__(self) -> str:
        return f"<pql.Expression {self.source!r}: {self.type}>"


def compile(expression: str, schema: Any = None, *, constants: _Constants = None, seed: int = 0) -> Expression:
    """Checks an expression once, for use on many rows or frames.

    `schema` is a DataFrame, or maps each column to 'boolean', 'integer', 'number' or 'string', to bool, int, float or
    str, or to a dtype.
    """
    program = Program.of(expression, constants, seed)
    if _library_of(schema) is not None:
        program = _typed_by(program, schema)
    else:
        fields = () if schema is None else schema.items()
        program = replace(program, fields=tuple((str(name), _type_name(given)) for name, given in fields))
    program.warn(3)
    return Expression(program)


def evaluate(
    expression: Union[str, Expression], data: Any = None, *, constants: _Constants = None, seed: int = 0
) -> Any:
    """The expression's value: alone, on a mapping of names to values, or as a Series on a DataFrame's index."""
    return _run(expression, data, constants, seed, False)


def where(frame: Any, expression: Union[str, Expression], *, constants: _Constants = None, seed: int = 0) -> Any:
    """The rows of a DataFrame on which the expression is true."""
    if _library_of(frame) is None:
        raise refusal(
            "usage", f"where takes a DataFrame first, not {type(frame).__name__}", "write pql.where(frame, expression)"
        )
    return _run(expression, frame, constants, seed, True)


def check_model(path: _Path, fragments: Optional[_Path] = None) -> list[Problem]:
    """Every error and warning in a ForestModel file, as `pql model check` finds them."""
    found = _native.check_model(os.fsencode(path), b"" if fragments is None else os.fsencode(fragments))
    return [
        Problem(
            each["severity"],
            os.fsdecode(each["file"]),
            each["line"],
            each["column"],
            each["message"],
            each["hint"],
            each["count"],
            each["text"],
        )
        for each in found
    ]


def _library_of(data: Any) -> Optional[str]:
    """Told by name, so that neither has to be installed."""
    libraries = (
        each.__module__.split(".")[0].removesuffix("_expr")
        for each in type(data).__mro__
        if each.__name__ == "DataFrame"
    )
    return next((name for name in libraries if name in ("pandas", "dask")), None)


def _type_name(given: Any) -> str:
    if isinstance(given, (str, type)) and (given in _TYPE_NAMES.values() or str(given).startswith("list<")):
        return str(given)
    if isinstance(given, type) and given in _TYPE_NAMES:
        return _TYPE_NAMES[given]
    from . import _pandas

    return _pandas.type_named_by(given)


def _typed_by(program: Program, frame: Any) -> Program:
    if _library_of(frame) == "dask":
        from . import _dask

        return _dask.typed(program, frame)
    from . import _pandas

    return _pandas.settled(program, frame)


def _run(expression: Union[str, Expression], data: Any, constants: _Constants, seed: int, is_condition: bool) -> Any:
    library = _library_of(data)
    if library is None and data is not None and not hasattr(data, "items"):
        raise refusal(
            "usage", f"cannot evaluate on {type(data).__name__}", "give a dict, or a pandas or Dask DataFrame"
        )
    row = {} if library is not None or data is None else {str(name): value for name, value in data.items()}
    if isinstance(expression, Expression):
        if constants is not None or seed != 0:
            raise refusal("usage", "a compiled expression has its own constants and seed", "give them to compile")
        program = replace(expression._program, is_condition=True) if is_condition else expression._program
    else:
        program = replace(Program.of(expression, constants, seed), is_condition=is_condition)
        if library is None:
            guesses = tuple((name, guessed_type(value)) for name, value in row.items())
            program = program.settled(guesses, lambda i: common_type([plain(row[guesses[i][0]])], guesses[i][0]))
        else:
            program = _typed_by(program, data)
        program.warn(4)
    if library is None:
        return program.evaluate_row(row)
    from . import _pandas

    action = _pandas.where if is_condition else _pandas.evaluate
    if library == "dask":
        from . import _dask

        return _dask.apply(action, program, data, isinstance(expression, Expression))
    if isinstance(expression, Expression):
        _pandas.check_columns(program, data)
    return action(program, data, 0)
