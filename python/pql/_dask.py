"""Evaluates lazily on Dask DataFrames.

Two things depend on the whole frame: a column's type, if its dtype does not settle that, and where each partition
starts. An expression that needs either gets a first stage in the graph. All stages are Dask's own operations on frames,
so that its optimiser, which may fuse or skip partitions, keeps them aligned.
"""

import itertools
from dataclasses import replace
from typing import Any

import dask.dataframe
import pandas

from ._errors import Error, refusal
from ._pandas import FrameColumns
from ._program import AREA, Program

# Each holds all the values that the one before it does.
RANKS = (None, "boolean", "integer", "number", "string")
NARROW_DTYPES = ("int8", "int16", "int32", "uint8", "uint16")


def has_unknown_categories(dtype: Any) -> bool:
    return isinstance(dtype, pandas.CategoricalDtype) and not dask.dataframe.utils.has_known_categories(
        pandas.Series([], dtype=dtype)
    )


def typed(program: Program, frame: Any) -> Program:
    """Unknown categories may be of any type. If the result's type depends on which, the first partition has to tell."""
    columns = FrameColumns(frame._meta)
    guessed = replace(program, fields=columns.guessed_fields())
    unknown = [i for i, dtype in enumerate(columns.dtypes) if has_unknown_categories(dtype)]
    unknown = [i for i in unknown if columns.names[i] in program.source][:3]
    by_result_type: dict[str, Program] = {}
    for types in itertools.product(("string", "integer", "number", "boolean"), repeat=len(unknown)):
        try:
            candidate = guessed.with_types(dict(zip(unknown, types)))
            by_result_type.setdefault(candidate.compiled.type, candidate)
        except Error as error:
            if error.kind != "type":
                raise
    if len(by_result_type) <= 1:
        return next(iter(by_result_type.values()), guessed)
    first = FrameColumns(frame.get_partition(0).compute())
    return guessed.with_types({i: first.exact_type(i) for i in unknown})


def is_unsure(dtype: Any) -> bool:
    if isinstance(dtype, pandas.CategoricalDtype):
        return has_unknown_categories(dtype) or is_unsure(dtype.categories.dtype)
    return dtype.kind in "iu" and dtype.name.lower().removesuffix("[pyarrow]") not in NARROW_DTYPES


def rank_of_type(partition: Any, name: str) -> Any:
    columns = FrameColumns(partition)
    i = columns.position_of(name)
    return pandas.Series([RANKS.index(columns.exact_type(i)) if columns.column(i).notna().any() else 0])


def ones(partition: Any) -> Any:
    return pandas.Series(1, partition.index, "int64")


def first_row_of(partition: Any, numbers: Any) -> int:
    if not numbers.index.equals(partition.index):
        raise refusal(
            "data",
            "Dask has fused some partitions and picked others, so the positions of the rows are lost",
            "compute inside dask.config.set({'optimization.tune.active': False}), or pick the partitions first",
        )
    return int(numbers.iloc[0]) - 1 if len(numbers) > 0 else 0


class Task:
    """Hides the program from Dask, which would take a dataclass apart."""

    def __init__(self, program: Program, unsure: tuple[int, ...]) -> None:
        self.program, self.unsure = program, unsure

    def __call__(self, partition: Any, *found: Any) -> Any:
        """`found` is the rank of each unsure column's type, and then perhaps the rows' numbers, from 1."""
        types = {i: RANKS[int(rank)] for i, rank in zip(self.unsure, found) if rank > 0}
        first_row = first_row_of(partition, found[-1]) if len(found) > len(self.unsure) else 0
        return FrameColumns(partition).run_checked(self.program.with_types(types) if types else self.program, first_row)


def apply(program: Program, frame: Any, is_typed: bool) -> Any:
    columns = FrameColumns(frame._meta)
    unsure: tuple[int, ...] = ()
    if not is_typed:
        program = typed(program, frame)
        program.warn()
        unsure = tuple(i for i in program.compiled.columns if i < len(columns.dtypes) and is_unsure(columns.dtypes[i]))
    meta = columns.run(program, 0)
    # Dask keeps the result aligned with other columns of a Parquet file only if it knows which ones it reads.
    if not program.is_condition and AREA not in program.read_fields and frame.columns.is_unique:
        frame = frame[
            [frame.columns[columns.position_of(name)] for name, _ in program.read_fields] or list(frame.columns[:1])
        ]
    found = [frame.map_partitions(rank_of_type, columns.names[i], meta=(None, "int64")).max() for i in unsure]
    if program.compiled.uses_position:
        found.append(frame.map_partitions(ones, meta=ones(frame._meta)).cumsum())
    task = Task(program, unsure)
    return frame.map_partitions(task, *found, meta=meta, enforce_metadata=False, align_dataframes=False)
