"""Time the installed Python package beside NSGA-II in pymoo, and beside spopt's p-median."""

import argparse
import math
import statistics
import warnings
from functools import partial
from pathlib import Path

import nemoloc
import numpy as np
import runner
from nemoloc.pymoo import NEMO2Ch
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

GENERATIONS = 100
SEEDS = range(1, 6)


def generations(objectives: int, size: int) -> list[float]:
    """The median seconds of a generation of NSGA-II and of NEMO2Ch, run in turn."""
    weights = np.arange(1.0, objectives + 1)
    ours = NEMO2Ch(lambda a, b: "a" if a @ weights < b @ weights else "b", pop_size=size)
    problem = get_problem("dtlz2", n_obj=objectives, n_var=objectives + 9)
    run = partial(minimize, problem, termination=("n_gen", GENERATIONS))
    times = [
        [runner.clocked(partial(run, own, seed=seed)) for own in (NSGA2(pop_size=size), ours)]
        for seed in SEEDS
    ]
    return [statistics.median(own) / GENERATIONS for own in zip(*times, strict=True)]


def medians(folder: Path, p: int) -> list[float]:
    """The seconds from one array to a proven optimum, for spopt and for nemoloc."""
    import everyday
    import spopt_peer
    from spopt.locate import PMedian

    demand, sites = (runner.read_csv(folder / name) for name in ("demand.csv", "sites.csv"))
    costs = everyday.great_circles(demand, sites)
    people = np.array([float(row["population"]) for row in demand])
    totals: list[float] = []

    def theirs() -> None:
        model = PMedian.from_cost_matrix(costs, people, p)
        totals.append(spopt_peer.optimum(model.problem) or math.nan)

    def ours() -> None:
        instance = nemoloc.Instance.from_arrays(costs, people, radii=(5, 10), weighted=True)
        plan = nemoloc.solve(instance, p, {"mean": 1}, time=600, progress=False)
        totals.append(plan.objectives["mean"] * people.sum() if plan.proven else math.nan)

    times = [runner.clocked(theirs), runner.clocked(ours)]
    if not math.isclose(totals[0], totals[1], rel_tol=1e-5):
        raise SystemExit(f"the optima differ: {totals}")
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="?", help="for spopt: demand.csv and sites.csv")
    parser.add_argument("--p", type=int, nargs="+", default=[4, 5])
    args = parser.parse_args()
    # The radii play no part in a median.
    warnings.filterwarnings("ignore", "no plan can cover")
    runner.print_header("A generation on DTLZ2", "NSGA-II", "NEMO2Ch", "Ratio")
    for objectives, size in [(3, 30), (3, 100), (5, 100), (10, 100), (10, 300)]:
        times = generations(objectives, size)
        name = f"{objectives} objectives, {size} plans"
        runner.print_row(name, *map(runner.duration, times), f"{times[1] / times[0]:.2f}")
    if args.data:
        print()
        runner.print_header("p-median", "spopt with HiGHS", "nemoloc", "Ratio")
        for p in args.p:
            times = medians(args.data, p)
            runner.print_row(f"p = {p}", *map(runner.duration, times), f"{times[0] / times[1]:.0f}")


if __name__ == "__main__":
    main()
