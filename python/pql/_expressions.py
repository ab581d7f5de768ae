"""`compile`, `evaluate` and `where`."""

import operator
from dataclasses import replace
from typing import Any, Iterable, Mapping, Optional, Union

from ._errors import Error, refusal
from ._frames import KINDS_OF_FRAME, Columns, columns_of, hinting_at_index, library_of, refuse_if_lazy
from ._keywords import options_of
from ._options import settings_in, values_of
from ._program import Program, guessed_type
from ._settings import KEYWORDS, Functions, Settings, settings_of
from ._values import common_type, plain, type_name_of

Named = Optional[Mapping[str, Any]]
Codes = Union[str, Iterable[str], None]
PLAIN_SETTINGS = operator.itemgetter(*(keyword for keyword in KEYWORDS if keyword != "tables"))


class Expression:
    """A checked expression, made by `compile`. It can be pickled, and shared between threads."""

    __module__ = "pql"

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
        return [name for name, _ in self._program.read_fields]

    def evaluate(self, data: Any = None) -> Any:
        """The same as `pql.evaluate(self, data)`."""
        return run(self, data, Settings(), False)

    def __repr__(self) -> str:
        return f"<pql.Expression {self.source!r}: {self.type}>"


def compile(
    expression: str,
    schema: Any = None,
    *,
    constants: Named = None,
    seed: int = 0,
    tables: Named = None,
    functions: Functions = None,
    environment: Named = None,
    offset: Optional[float] = None,
    year: Optional[float] = None,
    period: int = 0,
    ignore: Codes = None,
    deny: Codes = None,
    strict: bool = False,
    fold: bool = True,
) -> Expression:
    """Checks an expression once, for use on many rows or frames.

    `schema` is a frame, or maps each column to 'boolean', 'integer', 'number' or 'string', to bool, int, float or str,
    or to a dtype.
    """
    program = Program.of(expression, settings_among(locals()))
    if library_of(schema) == "dask":
        from . import _dask

        program = _dask.typed(program, schema)
    elif hasattr(schema, "empty_table"):
        program = replace(program, fields=columns_of(schema.empty_table()).guessed_fields())
    elif library_of(schema) is not None:
        with hinting_at_index(schema):
            program = columns_of(schema).settled(program)
    elif schema is None or hasattr(schema, "items"):
        fields = () if schema is None else schema.items()
        program = replace(program, fields=tuple((str(name), schema_type(given)) for name, given in fields))
    else:
        raise refusal("usage", f"{type(schema).__name__} is no schema", "give a frame, or a dict of names and types")
    program.warn()
    return Expression(program)


def evaluate(
    expression: Union[str, Expression],
    data: Any = None,
    *,
    constants: Named = None,
    seed: int = 0,
    tables: Named = None,
    functions: Functions = None,
    environment: Named = None,
    offset: Optional[float] = None,
    year: Optional[float] = None,
    period: int = 0,
    ignore: Codes = None,
    deny: Codes = None,
    strict: bool = False,
    fold: bool = True,
) -> Any:
    """The expression's value: alone, on a mapping of names to values, or as a column of a frame's own library."""
    settings = settings_among(locals())
    return run(expression, data, settings, False)


def where(
    frame: Any,
    expression: Union[str, Expression],
    *,
    constants: Named = None,
    seed: int = 0,
    tables: Named = None,
    functions: Functions = None,
    environment: Named = None,
    offset: Optional[float] = None,
    year: Optional[float] = None,
    period: int = 0,
    ignore: Codes = None,
    deny: Codes = None,
    strict: bool = False,
    fold: bool = True,
) -> Any:
    """The rows of a frame on which the expression is true."""
    refuse_if_lazy(frame)
    if library_of(frame) is None:
        raise refusal(
            "usage",
            f"where takes a frame first, not {type(frame).__name__}",
            f"write pql.where(frame, expression), with {KINDS_OF_FRAME}; for a file, pql.query(path, where=expression)",
        )
    settings = settings_among(locals())
    return run(expression, frame, settings, True)


def settings_among(arguments: dict[str, Any]) -> Settings:
    """From the keyword arguments of one of those three."""
    # Most calls name no code, and a call on one row has no time to spare.
    if arguments["ignore"] is arguments["deny"] is None and arguments["strict"] is False and arguments["fold"] is True:
        if arguments["tables"] is None:
            return settings_of((), *PLAIN_SETTINGS(arguments))
        return settings_in(arguments, [])
    values = values_of("", "eval", {keyword: arguments[keyword] for keyword in options_of("eval")})
    return replace(settings_in(arguments, values), problem_options=tuple(values))


def schema_type(given: Any) -> str:
    if named := type_name_of(given):
        return named
    library = type(given).__module__.split(".")[0]
    if library == "pyarrow":
        from . import _pyarrow

        return _pyarrow.type_by_dtype(given)
    if library == "polars":
        from . import _polars

        return _polars.type_by_dtype(given)
    from . import _pandas

    return _pandas.type_named_by(given)


def run(expression: Union[str, Expression], data: Any, settings: Settings, is_condition: bool) -> Any:
    if isinstance(expression, Expression):
        if settings != Settings(problem_options=settings.problem_options):
            raise refusal("usage", "a compiled expression has its own constants and seed", "give them all to compile")
        program = expression._program
        if settings.problem_options:
            program = replace(program, problem_options=settings.problem_options)
            program.warn()
    else:
        program = Program.of(expression, settings)
    if is_condition:
        program = replace(program, is_condition=True)
    is_typed = isinstance(expression, Expression)
    library = library_of(data)
    if library is None:
        return run_on_row(program, data, is_typed)
    if library == "dask":
        from . import _dask

        return _dask.apply(program, data, is_typed)
    with hinting_at_index(data):
        return columns_of(data).run_checked(program, 0) if is_typed else run_on_frame(program, columns_of(data))


def run_on_row(program: Program, data: Any, is_typed: bool) -> Any:
    refuse_if_lazy(data)
    if data is not None and not hasattr(data, "items"):
        raise refusal("usage", f"cannot evaluate on {type(data).__name__}", f"give a dict, or {KINDS_OF_FRAME}")
    row = {} if data is None else {str(name): value for name, value in data.items()}
    if not is_typed:
        guesses = tuple((name, guessed_type(value)) for name, value in row.items())
        program = program.settled(guesses, lambda i: common_type([plain(row[guesses[i][0]])], guesses[i][0]))
        program.warn()
    return program.evaluate_row(row)


def run_on_frame(program: Program, columns: Columns) -> Any:
    """Whole values nearly always fit 32 bits, so they are looked at only if evaluating them as integers fails."""
    hoped = None
    try:
        hoped = typed = columns.settled(program, trusts_wholes=True)
        result = columns.run(typed, 0)
    except Error:
        typed = columns.settled(program)
        if typed == hoped:
            raise
        result = columns.run(typed, 0)
    typed.warn()
    return result
