"""NumPy arrays and pandas columns, checked and put in the order of the places."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ._labels import Index

Floats: TypeAlias = NDArray[np.float64]


def real(name: str, values: ArrayLike, dimensions: int) -> NDArray[Any]:
    """An array of any real type. What is masked or missing becomes NaN."""
    if _has_times(values):
        raise ValueError(
            f"{name}: it holds times (timedelta or datetime), not real numbers; divide durations "
            "by their unit, as in `/ pd.Timedelta(minutes=1)`"
        )
    try:
        if isinstance(values, pd.DataFrame | pd.Series) and values.isna().to_numpy().any():
            values = values.to_numpy(dtype=float, na_value=np.nan)
        elif isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(float), np.nan)
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(float)
    except (TypeError, ValueError) as fault:
        raise ValueError(f"{name}: not an array of numbers: {fault}") from None
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name}: it holds {array.dtype}, not real numbers")
    if array.ndim != dimensions:
        shape = "demand × sites" if dimensions == 2 else "one list of numbers"
        raise ValueError(f"{name}: it has the shape {array.shape}, but must be {shape}")
    return array


def _has_times(values: object) -> bool:
    """As floats they would be counts of whichever unit they are stored in."""
    if isinstance(values, pd.DataFrame):
        suspects = (at for at, dtype in enumerate(values.dtypes) if dtype.kind not in "biuf")
        return any(_has_times(values.iloc[:, at]) for at in suspects)
    if getattr(getattr(values, "dtype", None), "kind", "O") != "O":
        return values.dtype.kind in "mM"  # type: ignore[attr-defined]
    try:
        array = np.asarray(values)
    except ValueError:
        return False
    times = np.timedelta64 | np.datetime64 | timedelta | date
    cells = array.flat if array.dtype == object else ()
    return array.dtype.kind in "mM" or any(isinstance(cell, times) for cell in cells)


def for_engine(array: NDArray[Any], dtype: type[np.floating[Any]]) -> NDArray[Any]:
    """No copy is made of an array that has this type, in any memory order."""
    return np.require(array, dtype, ["ALIGNED"])


def positions(name: str, own: Index, wanted: Index) -> NDArray[np.intp]:
    """Where each wanted label stands among `own`."""
    if not own.is_unique:
        raise ValueError(f"{name}: the label {own[own.duplicated()].tolist()[0]!r} is repeated")
    found = own.get_indexer(wanted)
    if (found < 0).any():
        raise ValueError(
            f"{name}: it lacks the label {wanted[found < 0].tolist()[0]!r}; to match by position "
            "instead, pass `.to_numpy()`"
        )
    return found


def aligned(name: str, values: ArrayLike, labels: "Index | None") -> ArrayLike:
    """A Series is matched to labelled places by its index; anything else, by position."""
    if isinstance(values, pd.Series) and labels is not None:
        return values.iloc[positions(name, values.index, labels)]
    return values


def column(name: str, values: ArrayLike, labels: "Index | None") -> Floats:
    return for_engine(real(name, aligned(name, values, labels), 1), np.float64)


def costs_between(costs: ArrayLike, demand: Index, sites: Index) -> Floats:
    if isinstance(costs, pd.DataFrame):
        rows = positions("the rows of costs", costs.index, demand)
        costs = costs.iloc[rows, positions("the columns of costs", costs.columns, sites)]
    return for_engine(real("costs", costs, 2), np.float64)


def weights(given: ArrayLike | Mapping[str, float] | None, names: list[str]) -> list[float]:
    """In the order of the objectives that have these `names`."""
    listed = ", ".join(names)
    if given is None:
        if len(names) > 1:
            raise ValueError(f"weights are required for several objectives: {listed}")
        return [1.0]
    if isinstance(given, pd.Series) and given.index.inferred_type == "string":
        given = {str(name): weight for name, weight in given.items()}
    if isinstance(given, Mapping):
        if unknown := [name for name in given if name not in names]:
            raise ValueError(f"weights: {unknown[0]!r} is not among the objectives {listed}")
        given = [given.get(name, 0.0) for name in names]
    return [float(weight) for weight in real("weights", given, 1)]
