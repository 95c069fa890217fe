"""The everyday problems that spopt has a model for, solved by it with HiGHS."""

import numpy as np
import pulp
from everyday import Array, Problem, great_circles, read_places
from spopt.locate import LSCP, MCLP, PCenter, PDispersion, PMedian


def optimum(problem: pulp.LpProblem, seconds: float) -> float | None:
    """`None` without a proof."""
    problem.solve(pulp.HiGHS(msg=False, gapRel=1e-6, threads=1, timeLimit=seconds))
    is_proven = problem.sol_status == pulp.LpSolutionOptimal
    return float(pulp.value(problem.objective)) if is_proven else None


def greatest_spacing(between_sites: Array, p: int, seconds: float = 1800) -> float | None:
    return optimum(PDispersion.from_cost_matrix(between_sites, p).problem, seconds)


def has_model(problem: Problem) -> bool:
    return problem.name.split("/")[0] in ("median", "cover", "cover-wide", "centre", "fewest")


def least_value(problem: Problem, seconds: float) -> float | None:
    """As `solve --raw` has it."""
    demand, sites = read_places(problem.folder)
    distances = great_circles(demand, sites)
    people: Array = np.array([float(row["population"]) for row in demand])
    urban = distances[[row["urban"] == "1" for row in demand]]
    existing = np.array([int(row["existing"]) for row in sites])
    fixed = {"predefined_facilities_arr": existing if problem.has_open_sites else None}
    name, _, radius = problem.objectives.partition(":")
    factor = 1.0
    if name == "mean":
        model = PMedian.from_cost_matrix(distances, people, int(problem.p), **fixed)
        factor = 1 / people.sum()
    elif name == "within":
        model = MCLP.from_cost_matrix(distances, people, float(radius), int(problem.p), **fixed)
        factor = -1
    elif name == "count":
        model = LSCP.from_cost_matrix(urban, float(problem.limits[0].split("<=")[1]), **fixed)
    else:
        model = PCenter.from_cost_matrix(urban, int(problem.p), **fixed)
    found = optimum(model.problem, seconds)
    return None if found is None else factor * found
