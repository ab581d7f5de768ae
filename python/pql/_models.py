"""ForestModel files.

Each function takes the fragments as a path or a frame, the reading and expression keywords of `query`, and `allow`,
the folders outside the model's own from which it may include files.
"""

import json
import os
from typing import Any, Optional

from . import _native
from ._arrow import chunks_of
from ._errors import Error, Problem, issuing_warnings, refusal, warn
from ._options import READING, given_keywords, reading_of, several
from ._result import Result
from ._settings import KEYWORDS, settings_of
from ._sources import path_of, source_of


def check_model(path: Any, fragments: Any = None, **options: Any) -> list[Problem]:
    """Every error and warning in a ForestModel file, as `pql model check` finds them."""
    return run("check", path, None if isinstance(fragments, str) and not fragments else fragments, options)[0]


def model_blocks(path: Any, fragments: Any, **options: Any) -> Result:
    """A row for each part of each fragment after retention."""
    return listing("blocks", path, fragments, options)


def model_curves(path: Any, fragments: Any, **options: Any) -> Result:
    """A row for each point of each label of each reachable stratum."""
    return listing("curves", path, fragments, options)


def model_strata(path: Any, fragments: Any, **options: Any) -> Result:
    """A row for each reachable stratum: its fields, the labels of its `features`, and its `treatments`."""
    strata = listing("strata", path, fragments, options)
    features, treatments = ([json.loads(text) for text in column.to_list()] for column in strata._columns[-2:])
    fields = {name: "string" for each in treatments for treatment in each for name in treatment["next"]}
    treatment: dict[str, Any] = dict(label="string", minage="number", maxage="number", products=["string"])
    treatment.update({"next": fields} if fields else {}, adjust="string", offset="number", ages=[["number"]])
    nested = [chunks_of(features, ["string"], "features"), chunks_of(treatments, [treatment], "treatments")]
    return Result(strata._columns[:-2] + nested, len(strata))


def build_model(path: Any, fragments: Any, output: Any, **options: Any) -> None:
    """Writes the Matrix Builder's tracks into the folder `output`. No file changes if the model has an error."""
    require_sound(run("build", path, fragments, options, path_of("output=", output))[0])


def run(
    command: str, path: Any, fragments: Any, options: dict[str, Any], folder: bytes = b""
) -> tuple[list[Problem], Optional[_native.Chunks]]:
    function = f"{command}_model" if command in ("check", "build") else f"model_{command}"
    options = given_keywords(function, options, READING, KEYWORDS, ["allow"])
    source = None if fragments is None else source_of(fragments)
    if isinstance(source, list) and len(source) != 1:
        raise refusal("usage", "the fragments are one table", "read several files first, with pql.query(paths)")
    settings = settings_of(**{keyword: options[keyword] for keyword in KEYWORDS if keyword in options})
    allowed = [path_of("allow=", each) for each in several(options.get("allow", []))]
    model, reading = path_of("a model", path), reading_of(options, source)
    with issuing_warnings() as warnings:
        found, rows = _native.run_model(command, model, source, reading, settings, allowed, folder, warnings)
    keys = ("line", "column", "message", "hint", "count", "text")
    return [Problem(each["severity"], os.fsdecode(each["file"]), *(each[key] for key in keys)) for each in found], rows


def require_sound(problems: list[Problem]) -> None:
    errors = [problem for problem in problems if problem.severity == "error"]
    if errors:
        raise Error("\n".join(map(str, errors)), "data", errors[0].message, hint=errors[0].hint)
    for problem in problems:
        warn(str(problem))


def listing(command: str, path: Any, fragments: Any, options: dict[str, Any]) -> Result:
    problems, rows = run(command, path, fragments, options)
    require_sound(problems)
    assert rows is not None
    return Result(rows.columns(), len(rows))
