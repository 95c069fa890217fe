"""Time the installed Python package beside NSGA-II in pymoo."""

import argparse
import statistics
from functools import partial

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


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    runner.print_header("A generation on DTLZ2", "NSGA-II", "NEMO2Ch", "Ratio")
    for objectives, size in [(3, 30), (3, 100), (5, 100), (10, 100), (10, 300)]:
        times = generations(objectives, size)
        name = f"{objectives} objectives, {size} plans"
        runner.print_row(name, *map(runner.duration, times), f"{times[1] / times[0]:.2f}")


if __name__ == "__main__":
    main()
