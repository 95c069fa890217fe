"""Time spopt with HiGHS beside `solve`, on a capacitated p-median and on a set covering.

spopt sends each demand point whole to one site. Here its assignment is made continuous, so that
both solve one problem; that also makes it easier for HiGHS.
"""

import json
import math
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pulp
import runner
from numpy.typing import NDArray
from spopt.locate import LSCP, PMedian

EARTH_RADIUS_KM = 6371.0088
# Each site has room for this many times an even share of the people.
LEEWAY = 1.1
TIME_LIMITS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
SEEDS = range(1, 11)

Array = NDArray[np.float64]


def great_circles(demand: list[runner.Row], sites: list[runner.Row]) -> Array:
    (lat, lon), (site_lat, site_lon) = (
        np.radians([[float(row[key]) for row in rows] for key in ("lat", "lon")])
        for rows in (demand, sites)
    )
    north, east = lat[:, None] - site_lat, lon[:, None] - site_lon
    half = np.sin(north / 2) ** 2 + np.cos(lat)[:, None] * np.cos(site_lat) * np.sin(east / 2) ** 2
    distances: Array = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(half))
    return distances


def optimum(problem: pulp.LpProblem) -> float:
    problem.solve(pulp.HiGHS(msg=False, gapRel=1e-6))
    if problem.sol_status != pulp.LpSolutionOptimal:
        raise SystemExit("HiGHS found no optimum")
    return float(pulp.value(problem.objective))


def median(distances: Array, people: Array, p: int, capacity: int) -> float:
    capacities = np.full(distances.shape[1], capacity)
    model = PMedian.from_cost_matrix(distances, people, p, facility_capacities=capacities)
    for share in model.cli_assgn_vars.flat:
        share.cat = pulp.LpContinuous
    return optimum(model.problem)


def covering(distances: Array, radius: float) -> float:
    return optimum(LSCP.from_cost_matrix(distances, radius).problem)


def time_to_reach(command: list[str | Path], target: float) -> float:
    """The longest whole run, at the least time limit with which every seed reaches the target."""

    def reaches(limit: float, seed: int, times: list[float]) -> bool:
        lines: list[str] = []
        flags = ["--time", str(limit), "--seed", str(seed), "--json"]
        times.append(runner.clocked(lambda: lines.append(runner.output([*command, *flags]))))
        return math.isclose(json.loads(lines[0])["objectives"][0], target, rel_tol=1e-5)

    for limit in TIME_LIMITS:
        times: list[float] = []
        if all(reaches(limit, seed, times) for seed in SEEDS):
            return max(times)
    return math.inf


def main() -> None:
    parser = runner.parser(__doc__)
    parser.add_argument("data", type=Path, help="has demand.csv and sites.csv, with lat and lon")
    parser.add_argument("--p", type=int, nargs="*", default=[5], help="of the p-medians")
    parser.add_argument("--radius", type=float, nargs="*", default=[], help="of the coverings")
    args = parser.parse_args()
    demand, sites = (runner.read_csv(args.data / name) for name in ("demand.csv", "sites.csv"))
    distances = great_circles(demand, sites)
    people = np.array([float(row["population"]) for row in demand])

    def compare(name: str, theirs: Callable[[], float], flags: list[str | Path]) -> None:
        found: list[float] = []
        seconds = runner.clocked(lambda: found.append(theirs()))
        command = [args.binary, "solve", "--demand", args.data / "demand.csv", *flags]
        ours = time_to_reach(command, found[0])
        times = map(runner.duration, (seconds, ours))
        runner.print_row(name, f"{found[0]:,.0f}", *times, f"{seconds / ours:.1f}")

    runner.print_header("Problem", "Optimum", "spopt with HiGHS", "nemoloc", "Ratio")
    for radius in args.radius:
        words = f"--objectives count --limit max<={radius} --p 1..{len(sites)}".split()
        compare(
            f"Set covering, {radius:g} km",
            partial(covering, distances, radius),
            [*words, "--sites", args.data / "sites.csv"],
        )
    for p in args.p:
        capacity = math.ceil(LEEWAY * people.sum() / p)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "sites.csv"
            rows = (f"{row['id']},{row['lat']},{row['lon']},{capacity}" for row in sites)
            path.write_text("\n".join(["id,lat,lon,room", *rows]))
            words = f"--objectives total --p {p} --site-columns capacity=room".split()
            compare(
                f"Capacitated p-median, p = {p}",
                partial(median, distances, people, p, capacity),
                [*words, "--sites", path],
            )


if __name__ == "__main__":
    main()
