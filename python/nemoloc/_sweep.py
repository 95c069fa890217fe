"""The paper's study, or your own."""

import os
from collections.abc import Iterable
from typing import Literal

import pandas as pd

from . import _arguments
from ._arguments import FilePath, Names
from ._engine import native
from ._instance import Instance, engine_of
from ._progress import ShowProgress, Watcher


def sweep(
    instance: Instance | None = None,
    out: FilePath | None = None,
    *,
    config: FilePath | None = None,
    p: int | Iterable[int] | None = None,
    users: Names | None = None,
    algorithms: Names | None = None,
    runs: int | None = None,
    seed: int | None = None,
    population: int | None = None,
    generations: int | None = None,
    questions: int | None = None,
    solver: Literal["native", "thorough"] | None = None,
    shard: str | None = None,
    cache: FilePath | None = None,
    trace: FilePath | None = None,
    trace_run: int | None = None,
    knapsack: FilePath | None = None,
    threads: int | None = None,
    progress: ShowProgress = True,
) -> pd.DataFrame:
    """Runs what the folder `out` lacks, writes its report, and returns all its runs.

    The keywords are the flags of `nemoloc sweep`, and the columns those of `runs.csv`;
    `attrs["report"]` is the page. Each run is stored as it ends, so after Ctrl-C the same call goes
    on from there. Without an instance it runs on what `knapsack` or `config` name, or else on the
    embedded one.
    """
    options = _arguments.given(
        out=out,
        p=_arguments.listed(p),
        users=_arguments.names(users),
        algorithms=_arguments.names(algorithms),
        runs=runs,
        seed=seed,
        population=population,
        generations=generations,
        questions=questions,
        solver=solver,
        shard=shard,
        cache=cache,
        trace=trace,
        trace_run=trace_run,
        knapsack=knapsack,
    )
    engine = None if instance is None else engine_of(instance)
    study_file = None if config is None else os.fspath(config)
    with Watcher(progress, threads) as watcher:
        records, page = native.sweep(engine, study_file, options, watcher)
    for record in records:
        ids = record["best_sites"]
        record["best_sites"] = tuple(ids if instance is None else instance._sites.of(ids))
    table = pd.DataFrame(records)
    if records:
        table = table.astype({"choquet_from": "Int64", "confidence": float})
    table.attrs["report"] = str(page)
    return table
