"""What is chosen: a plan of sites, or a row of a table."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, SupportsIndex, overload

import pandas as pd

from . import _arguments
from ._instance import Instance
from ._labels import as_id

if TYPE_CHECKING:
    from . import _native

# The map takes its colours from the system's light or dark mode, so its ground must too.
MAP_STYLE = "width: 400px; max-width: 100%; color-scheme: light dark; background: Canvas"


class Objectives(list[float]):
    """A list of amounts in their natural units, which also answers to their names."""

    def __init__(self, amounts: Iterable[float], names: list[str]) -> None:
        super().__init__(amounts)
        self.names = names

    @overload
    def __getitem__(self, key: SupportsIndex | str) -> float: ...
    @overload
    def __getitem__(self, key: slice) -> list[float]: ...
    def __getitem__(self, key: SupportsIndex | str | slice) -> float | list[float]:
        if not isinstance(key, str):
            return super().__getitem__(key)
        if key not in self.names:
            raise KeyError(f"{key!r} is not among {', '.join(self.names)}")
        return super().__getitem__(self.names.index(key))

    def to_series(self) -> "pd.Series[float]":
        return pd.Series(list(self), index=self.names)

    def __repr__(self) -> str:
        pairs = (f"{name}={amount:.7g}" for name, amount in zip(self.names, self, strict=True))
        return f"[{', '.join(pairs)}]"


@dataclass(frozen=True)
class Alternative:
    """A row of the table of `Decision.among`."""

    id: Hashable
    objectives: Objectives


@dataclass(frozen=True, eq=False)
class Comparison:
    """A plan against today's sites."""

    sites: list[Hashable]
    """Today's."""
    objectives: Objectives
    """Today's."""
    nearer: float
    """The people whose trip the plan shortens."""
    farther: float
    """The people whose trip it lengthens."""
    distances: pd.DataFrame
    """Each demand point's distance `before` and `after`."""
    is_overloaded: bool
    """Whether today's sites lack capacity. Their figures then send everyone to the nearest."""


class Plan:
    """Sites, with what they achieve. A notebook shows it with its map."""

    sites: list[Hashable]
    """Their ids, open ones included, in the order of the instance."""
    objectives: Objectives
    proven: bool
    """Whether `solve` showed that no plan is better."""
    value: float | None = None
    """The weighted sum that `solve` minimised."""
    bound: float | None = None
    """No plan within the limits has a lower `value`."""
    gap: float | None = None
    """`value - bound`, and under `raw` as a share of `abs(value)`."""

    def __init__(self, instance: Instance, plan: "_native.Plan", proven: bool = False) -> None:
        self._instance, self._plan = instance, plan
        self.sites = instance._sites.of(plan.sites)
        self.objectives = Objectives(plan.objectives, instance.objectives)
        self.proven = proven

    @cached_property
    def assignment(self) -> pd.DataFrame:
        """Who goes where: a row for each demand point, or several where capacities split it."""
        points, sites, people, distances, shares = self._instance._engine.trips(self._plan)
        index = self._instance.demand_ids[points]
        columns = {
            "site_id": self._instance.site_ids[sites].to_flat_index(),
            "population": people,
            "distance": distances.astype(float),
            "share": shares,
        }
        return pd.DataFrame(
            columns, index=index.rename("demand_id") if index.names == [None] else index
        )

    @property
    def loads(self) -> "pd.Series[float]":
        """The people that each site serves."""
        served = self.assignment.groupby("site_id", sort=False, observed=True)["population"].sum()
        return served.reindex(self.sites, fill_value=0.0).rename("load")

    def against(self, sites: Iterable[Hashable] | None = None) -> Comparison:
        """Sets it against these sites and the open ones, whatever their number and the limits."""
        instance = self._instance
        ids = [as_id(site) for site in _arguments.listed(sites) or []]
        today, people, distances, is_overloaded = instance._engine.compare(self._plan, ids)
        before, after = distances
        return Comparison(
            sites=instance._sites.of(today.sites),
            objectives=Objectives(today.objectives, instance.objectives),
            nearer=people[0],
            farther=people[1],
            distances=pd.DataFrame({"before": before, "after": after}, index=instance.demand_ids),
            is_overloaded=is_overloaded,
        )

    def svg(self) -> str | None:
        """The map, if the places have coordinates."""
        return self._instance._engine.map(self._plan)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Plan):
            return NotImplemented
        return (self.sites, self.objectives) == (other.sites, other.objectives)

    def __hash__(self) -> int:
        return hash(tuple(self.sites))

    def __repr__(self) -> str:
        return f"Plan(sites={self.sites}, objectives={self.objectives})"

    def _repr_html_(self) -> str:
        engine, svg = self._instance._engine, self.svg()
        sites = "".join(f"<li>{escape(label)}</li>" for label in engine.site_labels(self._plan))
        amounts = "".join(
            f"<tr><th>{escape(label)}</th><td>{escape(amount)}</td></tr>"
            for label, amount in engine.captions(self._plan)
        )
        picture = f'<div style="{MAP_STYLE}">{svg}</div>' if svg else ""
        return side_by_side([picture, f"<div><ol>{sites}</ol><table>{amounts}</table></div>"])


def side_by_side(blocks: Iterable[str]) -> str:
    # The classes keep MathJax away from dollar signs in names.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" '
        f'style="display: flex; flex-wrap: wrap; gap: 1em">{"".join(blocks)}</div>'
    )
