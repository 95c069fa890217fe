"""Writes data/datums.tsv: each datum's names, and its shifts to WGS 84 from place to place.

A row has its EPSG code; that of its longitudes and latitudes; its names, joined by bars; its
ellipsoid; and its shifts, the preferred first, each as `west,south,east,north:+towgs84 parameters`.
"""

import argparse
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import proj_reference as proj
import runner
from pyproj import CRS, Transformer
from pyproj.transformer import TransformerGroup

NO_SHIFT = "-180,-90,180,90:0,0,0"
# A datum that is this close to WGS 84, in metres, counts as the same.
NEGLIGIBLE_METRES = 3.0
# A chain of steps that one shift cannot follow is fitted in this many strips of longitude.
STRIPS = 8
PARAMETERS = ("x", "y", "z", "rx", "ry", "rz", "s")


@dataclass
class Shift:
    bounds: proj.Bounds
    # As the table has it, in one piece or several.
    text: str
    accuracy: float
    is_offshore: bool
    metres: float

    def merit(self) -> tuple[float, float]:
        """The most accurate is preferred, and then that of the smallest area."""
        west, south, east, north = self.bounds
        height = math.sin(math.radians(north)) - math.sin(math.radians(south))
        return self.accuracy, ((east - west) % 360 or 360) * height


def written(bounds: proj.Bounds, parameters: list[float]) -> str:
    shown = parameters if any(parameters[3:]) else parameters[:3]
    corners = ",".join(f"{degrees:g}" for degrees in bounds)
    return f"{corners}:{','.join(f'{round(number, 4) + 0.0:.10g}' for number in shown)}"


def helmert(ellipsoid: str, parameters: list[float]) -> Transformer:
    terms = " ".join(f"+{name}={own}" for name, own in zip(PARAMETERS, parameters, strict=True))
    steps = [
        f"+proj=cart {ellipsoid}",
        f"+proj=helmert {terms} +convention=position_vector",
        "+inv +proj=cart +ellps=WGS84",
    ]
    return Transformer.from_pipeline(" +step ".join(["+proj=pipeline", *steps]))


def published(operation: Transformer) -> list[float]:
    """The parameters of its first Helmert step, as +towgs84 takes them."""
    step = next((own for own in operation.definition.split("step") if "=helmert" in own), "")
    terms = dict(re.findall(r"(\w+)=(\S+)", step))
    turn = -1 if terms.get("convention") == "coordinate_frame" else 1
    return [float(terms.get(name, 0)) * (turn if name[0] == "r" else 1) for name in PARAMETERS]


def fitted(ellipsoid: str, points: proj.Points, wanted: proj.Points) -> list[float]:
    """The shift that comes closest to a chain of steps. Its effect is linear in its parameters."""
    unshifted = proj.moved(helmert(ellipsoid, [0.0] * 7), points)

    def effect(moved: proj.Points) -> proj.Points:
        return ((moved - unshifted + 180) % 360 - 180).ravel()

    effects = [effect(proj.moved(helmert(ellipsoid, unit), points)) for unit in np.eye(7).tolist()]
    solution = np.linalg.lstsq(np.column_stack(effects), effect(wanted), rcond=1e-4)[0]
    return [float(number) for number in solution]


def pieces(
    operation: Transformer,
    geographic: CRS,
    ellipsoid: str,
    bounds: proj.Bounds,
    splits: bool = True,
) -> list[str]:
    points = proj.grid(bounds)
    wanted = proj.moved(operation, proj.in_own_angles(geographic, points))
    fit = fitted(ellipsoid, points, wanted)
    for parameters, metres in [(published(operation), 0.1), (fit, 0.8 if splits else math.inf)]:
        found = proj.moved(helmert(ellipsoid, parameters), points)
        if proj.metres_apart(found, wanted).max() <= metres:
            return [written(bounds, parameters)]
    west, south, east, north = bounds
    edges = np.linspace(west, east, STRIPS + 1).round(2).tolist()
    strips = [(left, south, right, north) for left, right in itertools.pairwise(edges)]
    return [pieces(operation, geographic, ellipsoid, strip, False)[0] for strip in strips]


def shifts(geographic: CRS, ellipsoid: str) -> Iterator[Shift]:
    """Those that need no grid file, in PROJ's order."""
    try:
        group = TransformerGroup(geographic, 4326, always_xy=True, allow_ballpark=False)
    except IndexError:
        # pyproj fails so when PROJ's first choice cannot be computed, as for PZ-90.02.
        return
    for operation in group.transformers:
        area = operation.area_of_use
        assert area is not None
        text = " ".join(pieces(operation, geographic, ellipsoid, area.bounds))
        points = proj.grid(area.bounds)
        moved = proj.moved(operation, proj.in_own_angles(geographic, points))
        metres = float(proj.metres_apart(points, moved).max())
        accuracy = operation.accuracy if operation.accuracy >= 0 else math.inf
        yield Shift(area.bounds, text, accuracy, "- offshore" in area.name, metres)


def in_order_of_choice(listed: list[Shift]) -> list[Shift]:
    """As PROJ chooses among those for a place: one for the sea never ousts an earlier one."""
    order = sorted((own for own in listed if not own.is_offshore), key=Shift.merit)
    for index, own in enumerate(listed):
        if own.is_offshore:
            ahead = [
                place
                for place, other in enumerate(order, 1)
                if other in listed[:index] or other.merit() < own.merit()
            ]
            order.insert(max(ahead, default=0), own)
    # Of several for one area, only the first is ever chosen.
    return [own for at, own in enumerate(order) if own.bounds not in [s.bounds for s in order[:at]]]


@dataclass
class Datum:
    codes: list[str]
    # Its own name, its other names, and those of its systems of longitude and latitude.
    names: list[list[str]]
    ellipsoid: str
    shifts: list[str]


def describe(authority: str, datum: str, name: str, is_withdrawn: bool) -> Datum | None:
    systems = proj.query(
        "SELECT auth_name, code, name, deprecated FROM geodetic_crs WHERE type = 'geographic 2D' "
        "AND datum_auth_name = ? AND datum_code = ? "
        "ORDER BY auth_name != 'EPSG', deprecated, auth_name, code",
        authority,
        datum,
    )
    if not systems:
        return None
    geographic = CRS.from_authority(*systems[0][:2])
    shape = geographic.ellipsoid
    if shape is None or not 6.3e6 < shape.semi_major_metre < 6.4e6:
        return None
    ellipsoid = f"+a={shape.semi_major_metre:.3f} +b={shape.semi_minor_metre:.3f}"
    found = in_order_of_choice(list(shifts(geographic, ellipsoid)))
    # PROJ takes a datum of no published shift as it is, which is right for a modern one.
    is_modern = (
        abs(shape.semi_major_metre - 6_378_137) + abs(shape.semi_minor_metre - 6_356_752) < 2
    )
    are_negligible = [own.metres < NEGLIGIBLE_METRES for own in found]
    listed = [] if is_modern and all(are_negligible) else [own.text for own in found]
    if is_modern and (not found or any(are_negligible)):
        listed.append(NO_SHIFT)
    other_names = [
        name.removesuffix(" ensemble"),
        *proj.aliases("geodetic_datum", authority, datum),
    ]
    system_names = []
    for system_authority, code, system_name, _ in systems:
        system_names += [system_name, *proj.aliases("geodetic_crs", system_authority, code)]
    codes = [str(datum), str(systems[0][1])] if authority == "EPSG" else ["", ""]
    claims = [[name], other_names, system_names]
    # The names of one that was withdrawn have mostly passed to its successor.
    if is_withdrawn:
        claims = [[], [], [name, *other_names, *system_names]]
    return Datum(codes, claims, ellipsoid, listed)


def rows(datums: list[Datum]) -> Iterator[str]:
    """A name that several datums have goes to the one with the best claim, and then the first."""
    names: list[list[str]] = [[] for _ in datums]
    taken = set()
    for claim in range(3):
        for datum, own in zip(datums, names, strict=True):
            for name in datum.names[claim]:
                if proj.plain_name(name) not in taken:
                    taken.add(proj.plain_name(name))
                    own.append(name)
    for datum, own in zip(datums, names, strict=True):
        if own or datum.codes[0]:
            yield "\t".join([*datum.codes, "|".join(own), datum.ellipsoid, " ".join(datum.shifts)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=runner.ROOT / "data")
    listed = proj.query(
        "SELECT auth_name, code, name, deprecated FROM geodetic_datum "
        "WHERE auth_name IN ('EPSG', 'ESRI') "
        "ORDER BY code != 6326, deprecated, auth_name, code"
    )
    datums = [datum for own in listed if (datum := describe(*own))]
    text = "".join(f"{row}\n" for row in rows(datums))
    (parser.parse_args().out / "datums.tsv").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
