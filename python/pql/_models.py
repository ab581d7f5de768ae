"""The functions that read a ForestModel file for one question.

Each function takes the fragments as a path or a frame, the reading and expression keywords of `query`, and `allow`,
the folders outside the model's own from which it may include files.
"""

import json
from typing import Any, Optional

from . import _native
from ._arrow import chunks_of
from ._errors import Fields, Problem, issuing_warnings, model_error_from, problems_from, warn_of
from ._options import settings_in, values_of
from ._result import Result
from ._sources import fragments_of, path_of


def check_model(path: Any, fragments: Any = None, **options: Any) -> list[Problem]:
    """Every error and warning in a ForestModel file, as `pql model check` finds them."""
    is_left_out = isinstance(fragments, str) and not fragments
    return problems_from(run("check", path, None if is_left_out else fragments, options)[0])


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
    require_sound(run("build", path, fragments, dict(options, output=path_of("output=", output)))[0])


def run(
    command: str, path: Any, fragments: Any, options: dict[str, Any]
) -> tuple[list[tuple[Fields, int]], Optional[_native.Chunks]]:
    function = f"{command}_model" if command in ("check", "build") else f"model_{command}"
    source = fragments_of(fragments)
    values = values_of(function, f"model {command}", options, source)
    model, settings = path_of("a model", path), settings_in(options, values)
    with issuing_warnings() as warnings:
        return _native.run_model(command, model, source, values, settings, warnings)


def require_sound(found: list[tuple[Fields, int]]) -> None:
    if any(fields["severity"] == "error" for fields, _ in found):
        raise model_error_from(found)
    warn_of(problems_from(found))


def listing(command: str, path: Any, fragments: Any, options: dict[str, Any]) -> Result:
    problems, rows = run(command, path, fragments, options)
    require_sound(problems)
    assert rows is not None
    return Result(rows.columns(), len(rows))
