"""Demand, sites, the distances between them, and what plans are judged by."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Self, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _arguments, _arrays, _frames, _options
from ._arguments import FilePath
from ._engine import native
from ._errors import warn
from ._labels import Index, Labels, as_ids

if TYPE_CHECKING:
    from . import _native

# Options with a number for each site.
SITE_NUMBERS = ("capacities", "sizes")


class Instance:
    """A problem. It never changes. Make one with `from_arrays`, `from_frames` or `read`."""

    def __init__(
        self,
        engine: "_native.Instance",
        demand: "Index | None",
        sites: "Index | None",
        warns: bool = True,
    ) -> None:
        self._engine = engine
        self._demand = Labels(engine.demand_ids(), demand)
        self._sites = Labels(engine.site_ids(), sites)
        for warning in engine.warnings() if warns else []:
            warn(warning)

    @classmethod
    def from_arrays(
        cls,
        costs: ArrayLike,
        people: ArrayLike | None = None,
        **options: Unpack[_options.ArrayOptions],
    ) -> Self:
        """From travel costs with a row for each demand point and a column for each site.

        Ids are positions from 0, or the labels of a DataFrame. Without `people`, each point is one
        person.
        """
        array = _arrays.real("costs", costs, 2)
        axes = costs.axes if isinstance(costs, pd.DataFrame) else [None, None]
        named = (
            _labels(options.get("demand_ids"), axes[0]),
            _labels(options.get("site_ids"), axes[1]),
        )
        demand, sites = (
            pd.RangeIndex(count) if labels is None else labels
            for labels, count in zip(named, array.shape, strict=True)
        )
        found = _options.of_problem(options, sites)
        found |= {"demand_ids": as_ids("demand", demand), "site_ids": as_ids("sites", sites)}
        for key in found.keys() & SITE_NUMBERS:
            found[key] = _arrays.column(key, found[key], named[1])
        if "rivals" in found:
            found["rivals"] = _options.marked_ids("rivals", found["rivals"], sites)
        for key, labels in zip(("demand_columns", "site_columns"), named, strict=True):
            found[key] = _columns(key, found.get(key, {}), labels)
        counts = _arrays.column(
            "people", np.ones(len(array)) if people is None else people, named[0]
        )
        # Single precision holds the small types exactly, in half the memory.
        is_small = np.can_cast(array.dtype, np.float32)
        array = _arrays.for_engine(array, np.float32 if is_small else np.float64)
        engine = native.Instance.from_costs(array, counts, _arguments.given(**found))
        return cls(engine, demand, sites)

    @classmethod
    def from_frames(
        cls,
        demand: pd.DataFrame,
        sites: pd.DataFrame,
        costs: ArrayLike | None = None,
        **options: Unpack[_options.TableOptions],
    ) -> Self:
        """From pandas or GeoPandas frames, whose columns are found as those of files are.

        Their index gives the ids. `costs`, demand × sites, win over the coordinates; the columns
        of any `existing` sites come last.
        """
        given: Mapping[str, Any] = options
        roles = {
            key: _options.choices(key, given.get(key))
            for key in ("demand_columns", "site_columns", "existing_columns")
        }
        demand = _frames.checked("demand", demand, roles["demand_columns"].pop("id", None))
        sites = _frames.checked("sites", sites, roles["site_columns"].pop("id", None))
        found = _options.of_problem({**options, **roles}, sites.index)
        tables = _frames.parts("demand", demand), _frames.parts("sites", sites)
        site_labels = sites.index
        existing = None
        for frame in _options.take_frames(found, "existing"):
            frame = _frames.checked("existing", frame, roles["existing_columns"].pop("id", None))
            existing = _frames.parts("existing", frame)
            site_labels = site_labels.append(frame.index.difference(site_labels, sort=False))
        joins = [
            [_frames.joined(key, frame) for frame in _options.take_frames(found, key)]
            for key in ("join_demand", "join_sites")
        ]
        if not isinstance(found.get("rivals", ""), str):
            found["rivals"] = _marks("rivals", found["rivals"], sites.index)
        for key in (*SITE_NUMBERS, "rivals"):
            if not isinstance(found.get(key, ""), str):
                numbers = _arrays.column(key, found[key], sites.index)
                if len(numbers) != len(sites):
                    raise ValueError(f"{key}: {len(numbers)} numbers for {len(sites)} sites")
                # They join the sites as a column, under a header that no file is likely to have.
                found[key] = f"({key})"
                tables[1].columns.append((found[key], numbers))
        array = None if costs is None else _arrays.costs_between(costs, demand.index, site_labels)
        frames = (*tables, existing, joins[0], joins[1])
        engine = native.Instance.from_frames(frames, array, _options.of_tables(found))
        return cls(engine, demand.index, site_labels)

    @classmethod
    def read(
        cls,
        demand: FilePath | None = None,
        sites: FilePath | None = None,
        **options: Unpack[_options.FileOptions],
    ) -> Self:
        """From any files that the command line reads; without them, the embedded New Jersey."""
        found = _options.of_problem({**options, "demand": demand, "sites": sites}, None)
        tables = ("demand", "sites", "existing", "join_demand", "join_sites")
        if any(_options.take_frames(found, key) for key in tables):
            raise ValueError("`read` takes the names of files; for frames, call `from_frames`")
        # As on the command line, the embedded instance warns only of the caller's own problem.
        own = (*tables, "radii", "objectives", "demand_where", "site_where")
        is_own = any(found.get(key) is not None for key in own)
        return cls(native.Instance.read(_options.of_tables(found)), None, None, warns=is_own)

    @property
    def demand_ids(self) -> Index:
        return self._demand.index

    @property
    def site_ids(self) -> Index:
        return self._sites.index

    @property
    def objectives(self) -> list[str]:
        """Their names, in the order of all weights and results."""
        return self._engine.objectives()

    @property
    def maximised(self) -> list[str]:
        """The objectives in which more is better."""
        return self._engine.maximised()

    @property
    def unit(self) -> str:
        """Of the distances and the radii."""
        return self._engine.unit()

    @property
    def guesses(self) -> list[str]:
        """All that was guessed in reading, as `nemoloc check` prints it."""
        return self._engine.guesses()

    def __repr__(self) -> str:
        size = f"{len(self.demand_ids)} demand points × {len(self.site_ids)} sites"
        return f"<Instance of {size}, in {self.unit}: {', '.join(self.objectives)}>"


def engine_of(instance: Instance) -> "_native.Instance":
    if not isinstance(instance, Instance):
        raise ValueError(f"instance: expected an Instance, not {type(instance).__name__}")
    return instance._engine


def _marks(name: str, marked: object, sites: "Index") -> list[int]:
    """1 for each of the sites that are named or marked, and 0 for the others."""
    ids = as_ids("sites", sites)
    named = set(_options.marked_ids(name, marked, sites))
    if unknown := sorted(named.difference(ids)):
        raise ValueError(f"{name}: there is no site {unknown[0]!r}")
    return [int(own in named) for own in ids]


def _labels(ids: Iterable[Hashable] | None, own: "Index | None") -> "Index | None":
    return own if ids is None else pd.Index(list(ids))


def _columns(key: str, columns: Any, labels: "Index | None") -> dict[str, _arrays.Floats]:
    if not isinstance(columns, Mapping | pd.DataFrame):
        raise ValueError(f"{key}: expected a dict of arrays, or a DataFrame")
    return {str(name): _arrays.column(str(name), own, labels) for name, own in columns.items()}
