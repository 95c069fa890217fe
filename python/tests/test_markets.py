"""Attendance, a share against rivals, and spacing."""

import itertools

import nemoloc
import numpy as np
import pandas as pd
import pytest

random = np.random.default_rng(9)
DEMAND = pd.DataFrame(random.uniform(0, 900, (30, 3)), columns=["x", "y", "population"])
SITES = pd.DataFrame(random.uniform(1, 900, (9, 3)), columns=["x", "y", "floor"])
SITES["theirs"] = SITES.index >= 7
COSTS = np.hypot(*(DEMAND[own].to_numpy()[:, None] - SITES[own].to_numpy() for own in "xy"))
PEOPLE = DEMAND.population.to_numpy()


def share(plan):
    pulls = SITES.floor.to_numpy() * np.exp(-COSTS / 150)
    own = pulls[:, list(plan)].sum(axis=1)
    return PEOPLE @ (own / (own + pulls[:, 7:].sum(axis=1)))


@pytest.mark.parametrize("rivals", [[7, 8], SITES.theirs])
def test_arrays_frames_and_files_give_the_best_share_of_a_list(rivals, tmp_path):
    files = tmp_path / "demand.csv", tmp_path / "sites.csv"
    for frame, file in zip((DEMAND, SITES), files, strict=True):
        frame.to_csv(file, index_label="id")
    best = max(map(share, itertools.combinations(range(7), 3)))
    problem = {"objectives": "share:150"}
    for instance in [
        nemoloc.Instance.from_arrays(COSTS, PEOPLE, sizes=SITES.floor, rivals=rivals, **problem),
        nemoloc.Instance.from_frames(DEMAND, SITES, sizes=SITES.floor, rivals=rivals, **problem),
        nemoloc.Instance.from_frames(DEMAND, SITES, sizes="floor", rivals="theirs", **problem),
        nemoloc.Instance.read(*files, sizes="floor", rivals="theirs", **problem),
    ]:
        plan = nemoloc.solve(instance, 3, time=600)
        assert plan.proven
        assert plan.objectives["share:150"] == pytest.approx(best)
    with pytest.raises(ValueError, match="no site"):
        nemoloc.Instance.from_frames(DEMAND, SITES, rivals=[70], **problem)


def test_attendance_and_spacing_are_what_numpy_finds():
    instance = nemoloc.Instance.from_frames(DEMAND, SITES, objectives="attendance:800,spacing")
    plan = nemoloc.evaluate(instance, [2, 5])
    chances = np.maximum(0, 1 - COSTS[:, [2, 5]].min(axis=1) / 800)
    gap = np.hypot(*(SITES.loc[2, own] - SITES.loc[5, own] for own in "xy"))
    assert plan.objectives == pytest.approx([PEOPLE @ chances, gap])
    with pytest.raises(ValueError, match="distances between sites"):
        nemoloc.Instance.from_arrays(COSTS, PEOPLE, objectives="spacing")
