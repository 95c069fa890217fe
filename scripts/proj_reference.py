"""What PROJ says of coordinate systems, and what nemoloc makes of the same points."""

import json
import math
import re
import sqlite3
import subprocess
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pyproj
import runner
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

Points: TypeAlias = NDArray[np.float64]
Bounds: TypeAlias = tuple[float, float, float, float]

# Published shifts of datums are seldom better than this.
TOLERANCE_METRES = 5.0
# Points along each side of a system's area of use.
GRID = 4
DATABASE = sqlite3.connect(f"{pyproj.datadir.get_data_dir()}/proj.db")
EARTH = pyproj.Geod(ellps="WGS84")

# PROJ warns of each grid file that it lacks, and of all that a PROJ string leaves out.
warnings.filterwarnings("ignore", module="pyproj")


def query(text: str, *values: object) -> list[Any]:
    return DATABASE.execute(text, values).fetchall()


def aliases(table: str, authority: str, code: object) -> list[str]:
    text = "SELECT alt_name FROM alias_name WHERE table_name = ? AND auth_name = ? AND code = ?"
    return [name for (name,) in query(text, table, authority, code)]


def plain_name(name: str) -> str:
    """As `plain_name` in src/io/gis/definition_text.rs."""
    letters = re.sub(r"^(D|GCS)_|[^\w+]|_", "", name)
    return letters.lower().replace("datum", "").replace("19", "")


def grid(bounds: Bounds) -> Points:
    """Longitudes and latitudes spread over an area, which may cross the date line."""
    west, south, east, north = bounds
    width = east - west if east > west else east + 360 - west
    # Off the round numbers, on which the areas of shifts meet.
    shares = (np.arange(GRID) + 0.4937) / GRID
    lons = (west + width * shares + 180) % 360 - 180
    return np.array([(lon, lat) for lon in lons for lat in south + (north - south) * shares])


def moved(by: Transformer, points: Points) -> Points:
    return np.column_stack(by.transform(points[:, 0], points[:, 1]))


def in_own_angles(geographic: CRS, degrees: Points) -> Points:
    """Degrees from Greenwich, in the system's own unit and from its own meridian."""
    meridian = geographic.prime_meridian
    assert meridian is not None
    from_greenwich = meridian.longitude * float(meridian.unit_conversion_factor)
    radians = np.radians(degrees) - [from_greenwich, 0]
    return np.asarray(radians / geographic.axis_info[0].unit_conversion_factor)


def metres_apart(a: Points, b: Points) -> NDArray[np.float64]:
    return np.asarray(EARTH.inv(a[:, 0], a[:, 1], b[:, 0], b[:, 1])[2])


@cache
def to_wgs84(geographic: CRS) -> Transformer:
    return Transformer.from_crs(geographic, 4326, always_xy=True)


@dataclass
class Sample:
    """Points within a system's area of use."""

    code: int
    crs: CRS
    coordinates: Points
    # In degrees from Greenwich on its own datum, and on WGS 84.
    unshifted: Points
    lon_lat: Points


def near_origin(crs: CRS) -> Bounds:
    """For a withdrawn system, which may have no area of use."""
    parameters = crs.coordinate_operation.params if crs.coordinate_operation else []
    lon, lat = (
        next((float(own.value) for own in parameters if own.name.startswith(word)), 0)
        for word in ("Longitude", "Latitude")
    )
    return lon - 1, lat + 1, lon + 1, lat + 3


def sample(code: int) -> Sample | None:
    """None if PROJ cannot compute the system either."""
    whole = CRS.from_epsg(code)
    crs = whole.sub_crs_list[0] if whole.is_compound else whole.to_2d()
    geographic = crs.geodetic_crs
    if geographic is None:
        return None
    unshifted = grid(whole.area_of_use.bounds if whole.area_of_use else near_origin(crs))
    angles = in_own_angles(geographic, unshifted)
    try:
        coordinates = moved(Transformer.from_crs(geographic, crs, always_xy=True), angles)
        back = moved(Transformer.from_crs(crs, geographic, always_xy=True), coordinates)
    except ProjError:
        return None
    try:
        lon_lat = moved(to_wgs84(geographic), angles)
    except ProjError:
        lon_lat = unshifted
    # EPSG gives some systems of a zone the whole world for their area.
    is_sound = np.isfinite(lon_lat).all(axis=1) & np.isclose(back, angles, atol=1e-5).all(axis=1)
    if not is_sound.any():
        return None
    return Sample(code, crs, coordinates[is_sound], unshifted[is_sound], lon_lat[is_sound])


def codes() -> list[int]:
    """Of every EPSG system that has a horizontal position."""
    kinds = "('projected', 'geographic 2D', 'geographic 3D', 'compound')"
    rows = query(f"SELECT code FROM crs_view WHERE auth_name = 'EPSG' AND type IN {kinds}")
    return sorted(int(code) for (code,) in rows)


def is_withdrawn(code: int) -> bool:
    """The names in its text may then have passed to another system."""
    text = "SELECT deprecated FROM crs_view WHERE auth_name = 'EPSG' AND code = ?"
    return bool(query(text, code)[0][0])


def texts(crs: CRS) -> Iterator[str]:
    """Its well-known text in each dialect that can hold it, without the code that would name it."""
    description = crs.to_json_dict()
    description.pop("id", None)
    nameless = CRS.from_json_dict(description)
    for dialect in ("WKT1_ESRI", "WKT1_GDAL", "WKT2_2019"):
        try:
            yield (crs if dialect == "WKT1_ESRI" else nameless).to_wkt(dialect)
        except CRSError:
            continue


def proj_string(crs: CRS) -> str:
    try:
        return crs.to_proj4().replace(" +no_defs", "").replace(" +type=crs", "")
    except CRSError:
        return ""


@dataclass
class Reading:
    """What nemoloc makes of points in a system."""

    # NaN where it refuses a point.
    lon_lat: Points
    has_shift: NDArray[np.bool_]
    is_checked: bool
    in_database: str | None

    def error(self, expected: Points) -> float:
        """In metres; infinite if a point is refused."""
        errors = metres_apart(self.lon_lat, expected)
        return math.inf if np.isnan(errors).any() else float(errors.max())


def read(jobs: Sequence[tuple[str, Points]]) -> list[Reading]:
    """Builds the converter with the tables as they are now, and runs it."""
    lines = "".join(json.dumps([system, points.tolist()]) + "\n" for system, points in jobs)
    command = ["cargo", "run", "--quiet", "--example", "convert_points"]
    done = subprocess.run(
        command, input=lines, stdout=subprocess.PIPE, text=True, check=True, cwd=runner.ROOT
    )
    readings = []
    for own in map(json.loads, done.stdout.splitlines()):
        lon_lat = np.array([at or [math.nan, math.nan] for at in own["lon_lat"]])
        has_shift = np.array(own["has_shift"])
        readings.append(Reading(lon_lat, has_shift, own["is_checked"], own["in_database"]))
    return readings
