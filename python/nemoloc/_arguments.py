"""From what Python callers write to the plain values that the engine takes."""

import os
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

FilePath: TypeAlias = str | os.PathLike[str]
Sizes: TypeAlias = int | range | tuple[int, int] | str
Names: TypeAlias = str | Iterable[str]


def plain(value: object) -> object:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [plain(each) for each in value]
    return value


def given(**options: object) -> dict[str, object]:
    """The options that are not None."""
    return {key: plain(value) for key, value in options.items() if value is not None}


def listed(value: object) -> list[object] | None:
    """One value, or several, as a list."""
    if value is None:
        return None
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def names(value: Names | None) -> list[object] | None:
    """Several names, or one text that joins them by commas as a flag does."""
    return listed([name.strip() for name in value.split(",")] if isinstance(value, str) else value)


def sizes(p: Sizes | None) -> str | None:
    """`4`, `range(3, 9)`, `(3, 8)` or `"3..8"`, as the flag writes it."""
    if isinstance(p, range):
        if p.step != 1 or not p:
            raise ValueError(f"p is {p}, but a range must rise in steps of 1")
        return f"{p[0]}..{p[-1]}"
    if isinstance(p, tuple) and len(p) == 2:
        return f"{p[0]}..{p[1]}"
    return None if p is None else str(p)
