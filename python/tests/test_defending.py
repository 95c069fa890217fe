"""A plan against today's sites, and the best plan of each size."""

import itertools

import nemoloc
import numpy as np
import pytest

random = np.random.default_rng(5)
COSTS = random.integers(1, 60, size=(40, 9))
PEOPLE = random.integers(1, 500, size=40)


def trips(sites):
    return COSTS[:, list(sites)].min(axis=1)


def test_a_comparison_is_what_numpy_counts():
    instance = nemoloc.Instance.from_arrays(COSTS, PEOPLE, objectives="total", limits="count<=2")
    comparison = nemoloc.evaluate(instance, [1, 5]).against([0, 1, 7])
    before, after = trips([0, 1, 7]), trips([1, 5])
    assert comparison.sites == [0, 1, 7]
    assert comparison.objectives["total"] == pytest.approx(PEOPLE @ before)
    assert comparison.nearer == PEOPLE[after < before].sum()
    assert comparison.farther == PEOPLE[after > before].sum()
    assert comparison.distances.to_dict("list") == {"before": list(before), "after": list(after)}
    with pytest.raises(ValueError, match="no site is open"):
        nemoloc.evaluate(instance, [1]).against()


def test_each_size_has_the_best_of_a_list_of_every_plan():
    limit = "within:20>=85%"
    instance = nemoloc.Instance.from_arrays(COSTS, PEOPLE, objectives="total", limits=limit)
    table = nemoloc.solve_each(instance, (1, 6), time=600)
    best = {}
    for p in range(1, 7):
        plans = map(trips, itertools.combinations(range(9), p))
        totals = [PEOPLE @ own for own in plans if PEOPLE[own <= 20].sum() >= 0.85 * PEOPLE.sum()]
        if totals:
            best[p] = min(totals)
    assert 1 < len(best) < 6
    assert table["total"].to_dict() == pytest.approx(best)
    assert table.attrs["infeasible"] == [p for p in range(1, 7) if p not in best]
    assert table["proven"].all() and len(table["plan"][6].sites) == 6
