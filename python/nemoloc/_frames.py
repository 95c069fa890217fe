"""pandas and GeoPandas frames, taken apart for the engine's readers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._arrays import Floats
from ._labels import as_ids


@dataclass
class FrameParts:
    name: str
    ids: list[str]
    columns: list[tuple[str, Floats | list[str]]]
    shapes: list[str] | None
    """Well-known binary, in hexadecimal."""
    crs: str | None


def checked(name: str, frame: pd.DataFrame, id_column: str | None = None) -> pd.DataFrame:
    """The frame, with the column of its ids as its index if one is named."""
    if _is_geometry(getattr(frame, "dtype", None)):
        frame = frame.to_frame("geometry")  # type: ignore[operator]  # It is a GeoSeries.
    if not isinstance(frame, pd.DataFrame):
        raise ValueError(f"{name}: expected a DataFrame, not {type(frame).__name__}")
    if id_column is not None and id_column not in frame.columns:
        raise ValueError(f"{name}: no column is named {id_column!r}")
    return frame if id_column is None else frame.set_index(id_column)


def parts(name: str, frame: pd.DataFrame) -> FrameParts:
    columns = [
        (str(header), _cells(cells))
        for header, cells in frame.items()
        if not _is_geometry(cells.dtype)
    ]
    shapes, crs = None, None
    if (geometry := _geometry(frame)) is not None:
        shapes = ["" if own is None else own.wkb_hex for own in geometry]
        crs = _well_known_text(geometry.crs)
    return FrameParts(name, as_ids(name, frame.index), columns, shapes, crs)


def joined(name: str, frame: pd.DataFrame) -> FrameParts:
    """Its ids may be in any column, and may repeat. An index that only counts has none."""
    frame = checked(name, frame)
    is_counted = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    frame = frame.drop(columns=[key for key, own in frame.items() if _is_geometry(own.dtype)])
    return parts(name, frame.reset_index(drop=is_counted, allow_duplicates=True))


def _is_geometry(dtype: object) -> bool:
    return getattr(dtype, "name", None) == "geometry"


def _geometry(frame: pd.DataFrame) -> Any:
    """The GeometryArray of the active geometry column, or else of the first."""
    columns = {header: cells for header, cells in frame.items() if _is_geometry(cells.dtype)}
    active = getattr(frame, "active_geometry_name", None)
    return columns.get(active, next(iter(columns.values()))).array if columns else None


def _well_known_text(crs: Any) -> str | None:
    if crs is None:
        return None
    try:
        # The version that files have, and so the readers know best.
        return str(crs.to_wkt("WKT1_GDAL"))
    except RuntimeError:
        return str(crs.to_wkt())


def _cells(cells: "pd.Series[Any]") -> Floats | list[str]:
    """Numbers stay numbers, so that no decimal mark is guessed for them."""
    if isinstance(cells.dtype, pd.CategoricalDtype):
        cells = cells.astype(object)
    kinds = ("integer", "floating", "mixed-integer-float", "decimal")
    if (kind := pd.api.types.infer_dtype(cells, skipna=True)) in kinds:
        numbers = cells.to_numpy(dtype=np.float64, na_value=np.nan, copy=True)
        # A long integer may be an id, of which a float would lose the last digits.
        if kind != "integer" or not (np.abs(numbers) >= 2**53).any():
            return numbers
    return ["" if lacks else str(cell) for cell, lacks in zip(cells, cells.isna(), strict=True)]
