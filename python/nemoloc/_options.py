"""The keyword arguments that make an instance."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import _arguments, _arrays
from ._arguments import FilePath, Names
from ._labels import Index, as_id

Choices: TypeAlias = str | Mapping[str, str]
"""`"id=GEOID,population=POP"`, or the same as a dict."""
Table: TypeAlias = FilePath | pd.DataFrame
"""A file; or beside frames, a frame."""


class ProblemOptions(TypedDict, total=False):
    """Each is the flag of the same name."""

    radii: Sequence[float]
    objectives: Names
    limits: Names
    open: Hashable | Iterable[Hashable]
    """Sites' ids; or with arrays and frames, True or False for each site."""
    weighted: bool
    unit: str
    unreachable: float


class ArrayOptions(ProblemOptions, total=False):
    capacities: ArrayLike
    sizes: ArrayLike
    """How strongly each site pulls in a `share`."""
    rivals: Hashable | Iterable[Hashable]
    """The rivals' sites, given as `open` is."""
    demand_columns: Mapping[str, ArrayLike]
    """The groups of people that objectives and limits name after `@`."""
    site_columns: Mapping[str, ArrayLike]
    """The costs and benefits that they name."""
    demand_ids: Iterable[Hashable]
    site_ids: Iterable[Hashable]


class TableOptions(ProblemOptions, total=False):
    people: str
    """The demand column that counts them."""
    capacities: str | ArrayLike
    """A column of the sites; or with frames, the numbers."""
    sizes: str | ArrayLike
    """The same for how strongly each pulls in a `share`."""
    rivals: str | ArrayLike
    """The column that marks the rivals' sites; or with frames, a list of ids or of marks."""
    demand_columns: Choices
    site_columns: Choices
    existing: Table
    existing_columns: Choices
    existing_format: Choices
    existing_crs: str
    join_demand: Table | Sequence[Table]
    join_sites: Table | Sequence[Table]
    join_id: Names
    join_format: Choices
    demand_where: Names
    site_where: Names
    demand_crs: str
    site_crs: str
    decimal: Literal["point", "comma"]
    matrix: FilePath
    matrix_columns: Choices
    matrix_format: Choices


class FileOptions(TableOptions, total=False):
    demand_format: Choices
    site_format: Choices
    orlib: FilePath


def of_problem(options: Mapping[str, Any], sites: "Index | None") -> dict[str, Any]:
    """The options under the library's names. `sites` are their labels, where those are known."""
    found = {key: value for key, value in options.items() if value is not None}
    limits = [_arguments.listed(found.pop(key, ())) or [] for key in ("limits", "limit")]
    found["limit"] = limits[0] + limits[1]
    found["objectives"] = _arguments.listed(found.get("objectives"))
    if "open" in found:
        found["open"] = marked_ids("open", found["open"], sites)
    return found


def take_frames(options: dict[str, Any], key: str) -> list[pd.DataFrame]:
    """Takes the frames out of an option that may also have files."""
    value = options.pop(key, [])
    tables = [value] if isinstance(value, pd.DataFrame) else _arguments.listed(value) or []
    if files := [own for own in tables if not isinstance(own, pd.DataFrame)]:
        options[key] = files if isinstance(value, list | tuple) else value
    return [own for own in tables if isinstance(own, pd.DataFrame)]


def marked_ids(name: str, marks: Any, sites: "Index | None") -> list[str]:
    """From the sites' labels, or from True or False for each site."""
    labels = _arguments.listed(marks) or []
    if labels and all(isinstance(mark, bool | np.bool_) for mark in labels):
        if sites is None or len(labels) != len(sites):
            raise ValueError(
                f"{name}: give the sites' ids; or with arrays and frames, a mark for each"
            )
        labels = sites[np.asarray(_arrays.aligned(name, marks, sites), dtype=bool)].tolist()
    return [as_id(own) for own in labels]


def choices(name: str, value: Choices | None) -> dict[str, str]:
    if value is None or isinstance(value, Mapping):
        return {key: str(own) for key, own in (value or {}).items()}
    pairs = [part.split("=", 1) for part in str(value).split(",") if part.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise ValueError(f"{name}: {value!r} is not of the form KEY=VALUE,…")
    return {key.strip().lower(): own.strip() for key, own in pairs}


def of_tables(options: dict[str, Any]) -> dict[str, object]:
    """Spells the options that name a column, and all choices, as the readers take them."""
    found = dict(options)
    for key in [key for key in found if key.endswith(("_columns", "_format"))]:
        found[key] = choices(key, found[key])
    for key, roles, role in [
        ("people", "demand_columns", "population"),
        ("capacities", "site_columns", "capacity"),
        ("sizes", "site_columns", "size"),
        ("rivals", "site_columns", "rival"),
    ]:
        if key in found:
            if not isinstance(header := found.pop(key), str):
                raise ValueError(f"{key}: expected the name of a column")
            found[roles] = {**found.get(roles, {}), role: header}
    for key, value in found.items():
        if isinstance(value, dict):
            found[key] = ",".join(f"{role}={header}" for role, header in value.items())
        elif key.endswith("_crs"):
            found[key] = str(value)
    return _arguments.given(**found)
