import nemoloc
import numpy as np
import pandas as pd
import pytest
from nemoloc import Instance

COSTS = np.array([[4, 9, 1], [12, 3, 8], [7, 6, 20], [2, 15, 11]])
PEOPLE = [100, 250, 50, 10]


def plainly(sites):
    trips, people = COSTS[:, sites].min(axis=1), np.array(PEOPLE)
    within = [people[trips <= radius].sum() for radius in (5, 10)]
    return [trips.mean(), trips.max(), *within, trips.var()]


def unaligned(array):
    return np.frombuffer(b"." + array.astype(float).tobytes(), offset=1).reshape(array.shape)


@pytest.mark.parametrize("dtype", [*"bBhHiIlLefdg", ">f8", ">i4", object])
@pytest.mark.parametrize(
    "layout",
    [
        np.ascontiguousarray,
        np.asfortranarray,
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
        np.ma.masked_array,
        np.ndarray.tolist,
        unaligned,
    ],
)
def test_any_type_and_memory_order(dtype, layout):
    instance = Instance.from_arrays(layout(COSTS.astype(dtype)), PEOPLE, radii=(5, 10))
    plan = nemoloc.evaluate(instance, np.array([2, 1]))
    assert plan.sites == [1, 2]
    assert plan.objectives == pytest.approx(plainly([1, 2]))
    assert plan.objectives["within:5"] == plan.objectives[2]


def test_labels_are_ids_and_series_follow_them():
    costs = pd.DataFrame(COSTS, index=list("wxyz"), columns=[10, 20, 30])
    instance = Instance.from_arrays(
        costs,
        pd.Series(PEOPLE, costs.index)[::-1],
        objectives=["total", "cost:rent"],
        site_columns={"rent": pd.Series({30: 7, 20: 5, 10: 1})},
        open=pd.Series({30: True, 20: False, 10: False}),
    )
    plan = nemoloc.evaluate(instance, [20])
    assert (plan.sites, plan.objectives) == ([20, 30], [100 + 750 + 300 + 110, 12])
    assert plan.assignment["site_id"].to_dict() == {"w": 30, "x": 20, "y": 20, "z": 30}
    assert plan.loads.to_dict() == {20: 300, 30: 110}


def test_capacities_split_a_point():
    instance = Instance.from_arrays(COSTS, PEOPLE, objectives="total", capacities=[0, 200, 300])
    plan = nemoloc.solve(instance, 2)
    assert plan.loads.to_dict() == {1: 200, 2: 210}
    assert plan.assignment.loc[1, "population"].tolist() == [150, 100]
    assert plan.objectives[0] == plan.assignment.eval("population * distance").sum()


def test_pairs_without_a_route():
    costs = np.ma.masked_equal(COSTS, 20)
    with pytest.raises(ValueError, match="unreachable"):
        Instance.from_arrays(costs, PEOPLE, objectives="max")
    with pytest.warns(nemoloc.DataWarning):
        instance = Instance.from_arrays(costs, PEOPLE, objectives="max", unreachable=99)
    assert nemoloc.evaluate(instance, [2]).objectives == [99]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"costs": -COSTS}, "costs, row 0, column 0"),
        ({"costs": COSTS[0]}, r"costs: it has the shape \(3,\)"),
        ({"costs": COSTS.T}, "people: 4 numbers for 3 demand points"),
        ({"costs": COSTS * 1j}, "complex"),
        ({"costs": [[1, 2], [3]]}, "costs: not an array"),
        ({"costs": np.empty((4, 0))}, "sites: there are none"),
        ({"people": [1, np.nan, 1, 1]}, "people, index 1"),
        ({"people": list("abcd")}, "people: it holds"),
        ({"radii": (10, 5)}, "wrong order"),
        ({"radii": (5, np.nan)}, "radii"),
        ({"radii": 5}, "radii: "),
        ({"radii": None}, "radii"),
        ({"objectives": ["meen"]}, 'did you mean "mean"'),
        ({"objectives": ["cost:rent"]}, "rent"),
        ({"weighed": True}, 'did you mean "weighted"'),
        ({"open": [7]}, 'no site "7"'),
        ({"open": [True]}, "a mark for each"),
        ({"site_ids": "aab"}, "'a' is repeated"),
        ({"site_ids": "ab"}, "2 ids for 3"),
        ({"capacities": [1, 1, 1]}, "3 people, but there are 410"),
    ],
)
def test_bad_input_is_a_value_error(changes, words):
    with pytest.raises(ValueError, match=words):
        Instance.from_arrays(**{"costs": COSTS, "people": PEOPLE, "radii": (5, 10), **changes})


def test_spopts_san_francisco(shared):
    """It reads ../shared, and builds the arrays as spopt's tutorials do."""
    network = pd.read_csv(next(shared.glob("spopt-sf/SF_network*.csv")))
    table = network.pivot_table(values="distance", index="DestinationName", columns="name")
    demand = pd.read_csv(shared / "spopt-sf/SF_demand_205_centroid_uniform_weight.csv")
    people = demand.set_index("NAME").loc[table.index, "POP2000"].to_numpy()
    instance = Instance.from_arrays(table.to_numpy(), people, radii=(5000, 7000), weighted=True)

    median, centre, cover = (nemoloc.solve(instance, 4, weights) for weights in np.eye(5)[:3])
    assert median.objectives["mean"] == pytest.approx(2982.12686)
    assert set(table.columns[median.sites]) == {"Store_2", "Store_11", "Store_12", "Store_15"}
    assert centre.objectives["max"] == pytest.approx(7403.0638)
    assert cover.objectives["within:5000"] == 875_247
    assert median.proven and centre.proven and cover.proven


def test_a_solved_plan_has_its_bound():
    random = np.random.default_rng(1)
    instance = Instance.from_arrays(random.random((90, 50)), np.ones(90), objectives=["mean"])
    plan = nemoloc.solve(instance, 15, raw=True, time=600)
    assert plan.proven and plan.value == plan.objectives["mean"]
    assert plan.bound <= plan.value and plan.gap <= 1e-6
    assert nemoloc.solve(instance, 15, raw=True, gap=0.5, time=600).gap <= 0.5
    assert nemoloc.evaluate(instance, plan.sites).bound is None
    with pytest.raises(ValueError, match="gap"):
        nemoloc.solve(instance, 15, gap=-1)
