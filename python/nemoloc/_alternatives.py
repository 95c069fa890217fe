"""A table of alternatives, and its ranking by known weights."""

import os
from collections.abc import Mapping
from typing import Literal, TypedDict, Unpack

import pandas as pd
from numpy.typing import ArrayLike

from . import _arguments, _arrays, _frames, _options
from ._arguments import FilePath, Names
from ._engine import native
from ._errors import warn
from ._labels import Labels


class ReadingOptions(TypedDict, total=False):
    """Each is the flag of the same name, or of that name after `alternative`."""

    minimise: Names | None
    criteria: Names | None
    columns: _options.Choices | None
    format: _options.Choices | None
    decimal: Literal["point", "comma"] | None


class Table:
    """The engine's rows of a frame or a file, with the caller's labels for them."""

    def __init__(
        self, table: pd.DataFrame | FilePath, maximise: Names | None, options: ReadingOptions
    ) -> None:
        if unknown := options.keys() - ReadingOptions.__optional_keys__:
            raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
        roles = _options.choices("columns", options.get("columns"))
        source: dict[str, object] = {
            "maximise": _headers(maximise),
            "minimise": _headers(options.get("minimise")),
            "criteria": _headers(options.get("criteria")),
            "alternative_columns": roles,
            "alternative_format": options.get("format"),
            "decimal": options.get("decimal"),
        }
        parts = None
        index = None
        if isinstance(table, str | os.PathLike):
            source["alternatives"] = table
        else:
            frame = _frames.checked("table", table, roles.pop("id", None))
            parts = _frames.parts("table", frame)
            index = frame.index
            if options.get("criteria") is None:
                parts.columns = [own for own in parts.columns if not _is_label(*own)]
        self.engine = native.Alternatives.read(parts, _options.of_tables(source))
        self.labels = Labels(self.engine.ids(), index)
        for warning in self.engine.warnings():
            warn(warning)


def rank(
    table: pd.DataFrame | FilePath,
    weights: ArrayLike | Mapping[str, float] | None = None,
    maximise: Names | None = None,
    *,
    raw: bool = False,
    **options: Unpack[ReadingOptions],
) -> pd.DataFrame:
    """The rows of a frame or a file, best first, with their `rank`, their criteria and `value`.

    The weights are in the order of the criteria, or by name. Each criterion is scaled from its best
    to its worst, unless `raw`. Less is better, except in `maximise`.
    """
    rows = Table(table, maximise, options)
    criteria = rows.engine.criteria()
    ranked = rows.engine.rank(_arrays.weights(weights, criteria), bool(raw))
    ranks, ids, amounts, values = zip(*ranked, strict=True)
    index = pd.Index(rows.labels.of(ids)).set_names(rows.labels.index.names)
    headers = [f"{own} (criterion)" if own in ("rank", "value") else own for own in criteria]
    ranking = pd.DataFrame(list(amounts), index=index, columns=headers)
    ranking.insert(0, "rank", list(ranks))
    return ranking.assign(value=list(values))


def _headers(names: Names | None) -> list[str]:
    return [str(name) for name in _arguments.names(names) or []]


def _is_label(header: str, cells: object) -> bool:
    """The `sites` of a front have digits in them, but are no amounts that were misread."""
    return header.lower() == "id" or header == "sites" and isinstance(cells, list)
