"""Plans for known sites, for known weights, and for all weights."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd
from numpy.typing import ArrayLike

from . import _arguments, _arrays
from ._arguments import Sizes
from ._instance import Instance, engine_of
from ._labels import as_id
from ._plan import Plan
from ._progress import ShowProgress, Watcher

if TYPE_CHECKING:
    from . import _native

Verdict = tuple[float, float | None, float | None, bool]


def evaluate(instance: Instance, sites: Iterable[Hashable]) -> Plan:
    """The plan of these sites and the open ones. Outside the limits it raises `NoPlanError`."""
    ids = [as_id(site) for site in _arguments.listed(sites) or []]
    return Plan(instance, engine_of(instance).evaluate(ids))


def solve(
    instance: Instance,
    p: Sizes | None = None,
    weights: ArrayLike | Mapping[str, float] | None = None,
    *,
    raw: bool = False,
    time: float = 5.0,
    gap: float = 0.0,
    seed: int = 1,
    threads: int | None = None,
    progress: ShowProgress = True,
) -> Plan:
    """The best plan for weights on the objectives, in their order or by name.

    Each objective is scaled from its best to its worst, unless `raw`. It stops at a proof, at a
    `gap` to the bound, or after `time` seconds.
    """
    engine = engine_of(instance)
    options = _arguments.given(
        weights=_arrays.weights(weights, instance.objectives),
        time=time,
        seed=seed,
        raw=raw,
        gap=gap,
    )
    with Watcher(progress, threads) as watcher:
        found, verdict = engine.solve(_arguments.sizes(p), options, watcher)
    return _solved(instance, found, verdict)


def solve_each(
    instance: Instance,
    p: Sizes | None = None,
    weights: ArrayLike | Mapping[str, float] | None = None,
    *,
    raw: bool = False,
    time: float = 5.0,
    gap: float = 0.0,
    seed: int = 1,
    threads: int | None = None,
    progress: ShowProgress = True,
) -> pd.DataFrame:
    """As `solve` for each size, in `time` seconds for all: a row for each `p` that has a plan.

    A row has the `plan`, its `sites` and objectives, and its `value`, `bound`, `gap` and `proven`.
    The `attrs` name the other sizes: `infeasible` ones, and those `unsolved` in the time.
    """
    engine = engine_of(instance)
    weighed = _arrays.weights(weights, instance.objectives)
    options = _arguments.given(weights=weighed, time=time, seed=seed, raw=raw, gap=gap)
    with Watcher(progress, threads) as watcher:
        found, infeasible, unsolved = engine.solve_each(_arguments.sizes(p), options, watcher)
    plans = [_solved(instance, plan, verdict) for plan, verdict in found]
    table = pd.DataFrame(
        [
            (tuple(own.sites), *own.objectives, own.value, own.bound, own.gap, own.proven, own)
            for own in plans
        ],
        index=pd.Index([len(own.sites) for own in plans], name="p"),
        columns=["sites", *instance.objectives, "value", "bound", "gap", "proven", "plan"],
    )
    table.attrs["infeasible"] = infeasible
    table.attrs["unsolved"] = unsolved
    return table


def _solved(instance: Instance, found: "_native.Plan", verdict: Verdict) -> Plan:
    plan = Plan(instance, found)
    plan.value, plan.bound, plan.gap, plan.proven = verdict
    return plan


def front(
    instance: Instance,
    p: Sizes | None = None,
    *,
    force: bool = False,
    threads: int | None = None,
    progress: ShowProgress = True,
) -> pd.DataFrame:
    """The exact Pareto front: a row for each plan, with its `sites` and its objectives.

    Its `attrs` have the `best`, the `nadir` and the `worst`. Unless forced, it raises at once where
    enumeration would take hours.
    """
    with Watcher(progress, threads) as watcher:
        plans, extremes = engine_of(instance).front(_arguments.sizes(p), bool(force), watcher)
    table = pd.DataFrame([plan.objectives for plan in plans], columns=instance.objectives)
    table.insert(0, "sites", pd.Series([tuple(instance._sites.of(own.sites)) for own in plans]))
    for name, amounts in zip(("best", "nadir", "worst"), extremes, strict=True):
        table.attrs[name] = dict(zip(instance.objectives, amounts, strict=True))
    return table
