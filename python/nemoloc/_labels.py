"""The caller's own labels for places, which the engine knows as text."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Index: TypeAlias = "pd.Index[Any]"


def as_id(label: object) -> str:
    """NumPy's numbers are written as Python's, also within the tuple of a MultiIndex."""
    if isinstance(label, tuple):
        return str(tuple(part.item() if isinstance(part, np.generic) else part for part in label))
    return str(label)


def as_ids(name: str, index: Index) -> list[str]:
    """`name` says whose index it is, in errors."""
    ids = [as_id(label) for label in index.tolist()]
    if not isinstance(index, pd.MultiIndex) and index.hasnans:
        raise ValueError(f"{name}, row {index.isna().argmax()}: the id is missing")
    if (repeats := pd.Index(ids).duplicated()).any():
        raise ValueError(
            f"{name}: the id {ids[repeats.argmax()]!r} is repeated; ids come from the index, which "
            "`reset_index` numbers anew"
        )
    return ids


class Labels:
    def __init__(self, ids: list[str], index: "Index | None") -> None:
        """Without an index, the ids are their own labels. With one, some rows may have been left
        out, and an id that it lacks, as that of an existing site may, is its own label."""
        self.index: Index = pd.Index(ids) if index is None else _in_order(index, ids)
        self._by_id = dict(zip(ids, self.index.tolist(), strict=True))

    def of(self, ids: Iterable[str]) -> list[Hashable]:
        return [self._by_id[own] for own in ids]


def _in_order(index: Index, ids: list[str]) -> Index:
    labels = index.tolist()
    own_ids = [as_id(label).strip() for label in labels]
    if own_ids == ids:
        return index
    rows = {own: row for row, own in reversed(list(enumerate(own_ids)))}
    if all(own in rows for own in ids):
        return index[[rows[own] for own in ids]]
    return pd.Index([labels[rows[own]] if own in rows else own for own in ids], tupleize_cols=False)
