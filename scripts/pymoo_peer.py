"""Time pymoo's NSGA-II beside ea-uvf2, on one instance, in one run.

Both have a population of 30, the paper's crossover and mutation, and no duplicates.
Needs: pip install -r scripts/requirements.txt
"""

import json
import time
from typing import Any

import numpy as np
import runner
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

P = 4
POPULATION = 30
GENERATIONS = 1000
EARTH_RADIUS_KM = 6371.0088

Floats = NDArray[np.float64]
Plans = NDArray[np.int64]
random = np.random.default_rng(1)


def column(rows: list[runner.Row], name: str) -> Floats:
    return np.array([float(row[name]) for row in rows])


class Location(Problem):
    def __init__(self, demand: list[runner.Row], sites: list[runner.Row], radii: list[float]):
        super().__init__(n_var=P, n_obj=5, xl=0, xu=len(sites) - 1, vtype=int)
        lat, lon = (np.radians(column(demand, name)) for name in ("lat", "lon"))
        site_lat, site_lon = (np.radians(column(sites, name))[:, None] for name in ("lat", "lon"))
        across = np.cos(lat) * np.cos(site_lat) * np.sin((lon - site_lon) / 2) ** 2
        haversine = np.sin((lat - site_lat) / 2) ** 2 + across
        self.distances: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
        self.people = column(demand, "population")
        self.radii = radii

    def costs(self, plans: Plans) -> Floats:
        nearest = self.distances[plans].min(axis=1)
        missed = [-((nearest <= radius) @ self.people) for radius in self.radii]
        return np.column_stack([nearest.mean(1), nearest.max(1), *missed, nearest.var(1)])

    def _evaluate(self, x: Plans, out: dict[str, Floats], *_: Any, **__: Any) -> None:
        out["F"] = self.costs(x)


class SwapTails(Crossover):
    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=1.0)

    def _do(self, _problem: Location, parents: Plans, *_: Any, **__: Any) -> Plans:
        is_shared = (parents[:, :, :, None] == parents[::-1, :, None, :]).any(axis=3)
        own_first = np.take_along_axis(parents, is_shared.argsort(axis=2, kind="stable"), axis=2)
        cuts = random.integers(1, np.maximum(2, P - is_shared[0].sum(axis=1)))
        return np.where(np.arange(P) < cuts[:, None], own_first, own_first[::-1])


class Reset(Mutation):
    def _do(self, problem: Location, plans: Plans, *_: Any, **__: Any) -> Plans:
        drawn = random.integers(len(problem.distances), size=plans.shape)
        mutated = np.sort(np.where(random.random(plans.shape) < 1 / P, drawn, plans), axis=1)
        repeats_a_site = (np.diff(mutated, axis=1) == 0).any(axis=1)
        return np.where(repeats_a_site[:, None], np.sort(plans, axis=1), mutated)


def main() -> None:
    parser = runner.parser(__doc__)
    runner.add_instance(parser)
    args = parser.parse_args()
    nemoloc = runner.Nemoloc(args.binary, args.data, args.radii)
    demand, sites = (runner.read_csv(args.data / name) for name in ("demand.csv", "sites.csv"))
    problem = Location(demand, sites, [float(radius) for radius in args.radii.split(",")])

    first = np.sort([random.choice(len(sites), P, replace=False) for _ in range(POPULATION)])
    plan = ",".join(sites[site]["id"] for site in first[0])
    ours = json.loads(nemoloc.run("evaluate --json --plan", plan))["objectives"]
    np.testing.assert_allclose(np.abs(problem.costs(first)[0]), ours, rtol=1e-5)

    algorithm = NSGA2(POPULATION, sampling=first, crossover=SwapTails(), mutation=Reset())
    began = time.perf_counter()
    minimize(problem, algorithm, ("n_gen", GENERATIONS), seed=1)
    peer = (time.perf_counter() - began) / GENERATIONS
    own = runner.seconds_per_generation(
        nemoloc.sweep(f"--p {P} --users N,D --algorithms ea-uvf2 --runs 100 --threads 1")
    )
    print(f"pymoo NSGA-II: {peer * 1e6:.0f} µs a generation")
    print(f"ea-uvf2: {own * 1e6:.1f} µs a generation, {peer / own:.0f} times as fast")


if __name__ == "__main__":
    main()
