"""`run`."""

from typing import Any

from . import _native
from ._errors import Fields, problem_from, warn_of
from ._options import settings_in, values_of
from ._result import Result
from ._settings import KEYWORDS
from ._sources import path_of


def run(path: Any, **options: Any) -> dict[str, Result]:
    """Runs a recipe as `pql run` does: it writes all the outputs, or raises an `Error` and writes none.

    Gives each section's `Result` by its name, and prints nothing. That of a recipe without sections has the name "".

    `constants` take the place of the recipe's `set` lines. It also takes `only`, `dry_run`, `memory` and `threads`, the
    keywords about problems, and the others that say what an expression sees.

    >>> run("landbase.pql", constants={"BASE": 2030})["Netdown"].to_pandas()  # doctest: +SKIP
    """
    values = values_of("run", "run", {keyword: value for keyword, value in options.items() if keyword not in KEYWORDS})
    heard: list[Fields] = []
    try:
        sections = _native.run_recipe(path_of("a recipe", path), values, settings_in(options, values), heard)
    finally:
        warn_of(problem_from(fields, 1) for fields in heard)
    return {name: Result(rows, count) for name, count, rows in sections}
