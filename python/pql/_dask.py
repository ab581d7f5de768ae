"""Evaluates lazily on Dask DataFrames.

Two things depend on the whole frame: whether a column's whole values fit, and where each partition starts. When an
expression needs either, the graph gets a first stage that surveys every partition.
"""
from dataclasses import replace
from typing import Any, Callable, Optional

import dask
import dask.dataframe

from . import _pandas
from ._program import Program
from ._values import WHOLE_TYPES

Survey = tuple[int, dict[int, Optional[str]]]
Plan = tuple[Program, list[int]]
Action = Callable[[Program, Any, int], Any]


def survey(partition: Any, program: Program, columns: list[int]) -> Survey:
    return len(partition), {
        i: _pandas.exact_type(_pandas.column_named(partition, program.fields[i][0])) for i in columns
    }


def plan(program: Program, surveys: list[Survey]) -> Plan:
    widest = {i: max((types[i] or "integer" for _, types in surveys), key=WHOLE_TYPES.index) for i in surveys[0][1]}
    starts = [0]
    for rows, _ in surveys:
        starts.append(starts[-1] + rows)
    return program.with_types(widest), starts


def run_partition(partition: Any, action: Action, planned: Plan, number: int) -> Any:
    program, starts = planned
    _pandas.check_columns(program, partition)
    return action(program, partition, starts[number] if starts else 0)


def typed(program: Program, frame: Any) -> Program:
    return replace(
        program, fields=tuple((str(name), _pandas.type_by_dtype(dtype)) for name, dtype in frame.dtypes.items())
    )


def apply(action: Action, program: Program, frame: Any, types_are_given: bool) -> Any:
    compiled = program.compiled
    meta = action(program, frame._meta, 0)

    def may_not_fit(i: int) -> bool:
        dtype = _pandas.column_named(frame._meta, program.fields[i][0]).dtype
        return program.fields[i][1] == "integer" and dtype.name.lower() not in _pandas.NARROW_DTYPES

    unsure = [] if types_are_given else [i for i in compiled.columns if may_not_fit(i)]
    partitions = frame.to_delayed()
    shared = dask.delayed(program, traverse=False)
    if unsure or compiled.uses_position:
        planned = dask.delayed(plan)(
            shared, [dask.delayed(survey)(partition, shared, unsure) for partition in partitions]
        )
    else:
        planned = dask.delayed((program, []), traverse=False)
    results = [dask.delayed(run_partition)(partition, action, planned, i) for i, partition in enumerate(partitions)]
    return dask.dataframe.from_delayed(results, meta, frame.divisions, verify_meta=False)
