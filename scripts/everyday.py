"""Everyday problems, made from public tracts and schools, for the scripts that measure proofs."""

import csv
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import runner
from numpy.typing import NDArray

EARTH_RADIUS_KM = 6371.0088
LOS_ANGELES = {"lat": "34.05", "lon": "-118.25"}
OPEN_SITES = 4
URBAN = 0.9

Array = NDArray[np.float64]


@dataclass
class Problem:
    name: str
    folder: Path
    p: str
    objectives: str
    limits: tuple[str, ...] = ()
    has_open_sites: bool = False

    def flags(self) -> list[str | Path]:
        weights = ",".join("1" for _ in self.objectives.split(","))
        words = f"--p {self.p} --objectives {self.objectives} --weights {weights} --raw --weighted"
        words += "".join(f" --limit {limit}" for limit in self.limits)
        words += " --site-columns open=existing" if self.has_open_sites else ""
        files: list[str | Path] = ["--demand", self.folder / "demand.csv"]
        return [*words.split(), *files, "--sites", self.folder / "sites.csv"]


def great_circles(demand: list[runner.Row], sites: list[runner.Row]) -> Array:
    (lat, lon), (site_lat, site_lon) = (
        np.radians([[float(row[key]) for row in rows] for key in ("lat", "lon")])
        for rows in (demand, sites)
    )
    north, east = lat[:, None] - site_lat, lon[:, None] - site_lon
    half = np.sin(north / 2) ** 2 + np.cos(lat)[:, None] * np.cos(site_lat) * np.sin(east / 2) ** 2
    distances: Array = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(half))
    return distances


def read_places(folder: Path) -> tuple[list[runner.Row], list[runner.Row]]:
    return runner.read_csv(folder / "demand.csv"), runner.read_csv(folder / "sites.csv")


def write_places(folder: Path, demand: list[runner.Row], sites: list[runner.Row]) -> None:
    """The sites get made-up rents, and a few of them exist.

    The remotest tracts are not `urban`. One of them would settle every longest trip by itself.
    """
    to_nearest = great_circles(demand, sites).min(axis=1)
    for point, is_urban in zip(demand, to_nearest <= np.quantile(to_nearest, URBAN), strict=True):
        point["urban"] = str(int(is_urban))
    draw = random.Random(len(sites))
    existing = draw.sample(range(len(sites)), OPEN_SITES)
    for place, site in enumerate(sites):
        rent = draw.randint(50, 150)
        site.update(rent=str(rent), build=str(rent * 3000), existing=str(int(place in existing)))
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in (("demand.csv", demand), ("sites.csv", sites)):
        with (folder / name).open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)


def nearest(rows: list[runner.Row], count: int) -> list[runner.Row]:
    order = np.argsort(great_circles(rows, [LOS_ANGELES])[:, 0], kind="stable")
    return [rows[place] for place in sorted(order[:count])]


def greedy_trips(distances: Array, people: Array, p: int) -> Array:
    """The trips of a plain plan, by which radii and limits are set."""
    trips = np.full(len(people), distances.max())
    for _ in range(p):
        totals = people @ np.minimum(trips[:, None], distances)
        trips = np.minimum(trips, distances[:, totals.argmin()])
    return trips


def families(folder: Path, p: int) -> Iterator[Problem]:
    demand, sites = read_places(folder)
    distances = great_circles(demand, sites)
    people = np.array([float(row["population"]) for row in demand])
    trips = greedy_trips(distances, people, p)
    mean = float(np.average(trips, weights=people))
    radius, wide = (round(float(np.quantile(trips, share)), 1) for share in (0.7, 0.9))
    is_urban = np.array([row["urban"] == "1" for row in demand])
    remotest = distances[is_urban].min(axis=1).max()
    reach = f"max@urban<={max(remotest * 1.02, np.quantile(trips[is_urban], 0.98)):.2f}"
    covered = people[trips <= radius].sum()
    any_size, fixed = f"1..{len(sites)}", str(p)
    stated: dict[str, tuple[str, str, tuple[str, ...]]] = {
        "median": (fixed, "mean", ()),
        "fixed-charge": (f"{p // 2}..{2 * p}", "total,cost:build", ()),
        "median-budget": (f"{p // 2}..{2 * p}", "mean", (f"cost:rent<={75 * p}",)),
        "median-reach": (fixed, "mean", (reach,)),
        "median-cover": (fixed, "mean", (f"within:{radius}>={1.07 * covered:.0f}",)),
        "cover": (fixed, f"within:{radius}", ()),
        "cover-wide": (fixed, f"within:{wide}", ()),
        "cover-budget": (f"{p // 2}..{2 * p}", f"within:{radius}", (f"cost:rent<={75 * p}",)),
        "cover-reach": (fixed, f"within:{radius}", (reach,)),
        "cover-mean": (fixed, f"within:{radius}", (f"mean<={0.995 * mean:.3f}",)),
        "backup": (fixed, f"backup:{wide}", ()),
        "near": (fixed, f"near:{radius / 2}", ()),
        "centre": (fixed, "max@urban", ()),
        "centre-budget": (f"{p // 2}..{2 * p}", "max@urban", (f"cost:rent<={75 * p}",)),
        "fewest": (any_size, "count", (reach,)),
        "cheapest": (any_size, "cost:rent", (reach,)),
    }
    for place, (family, (sizes, objectives, limits)) in enumerate(stated.items()):
        has_open_sites = p > 10 and (place + p // 10) % 4 == 0
        name = f"{family}/{folder.name}/{p}"
        yield Problem(name, folder, sizes, objectives, limits, has_open_sites)


def problems(data: Path, scratch: Path, sizes: list[int]) -> Iterator[Problem]:
    """On Orange County, and on the 1,500 tracts and 300 schools nearest to Los Angeles."""
    write_places(scratch / "orange", *read_places(data / "orange-county"))
    demand, sites = read_places(data / "california")
    write_places(scratch / "angeles", nearest(demand, 1500), nearest(sites, 300))
    for region in ("orange", "angeles"):
        for p in sizes:
            yield from families(scratch / region, p)
