import geopandas as gpd
import nemoloc
import numpy as np
import pandas as pd
import pytest
from nemoloc import Instance

PLAN = ["s1", "s5", "s8"]


def objectives(demand, sites, **options):
    instance = Instance.from_frames(demand, sites, **{"radii": (5, 10), **options})
    return nemoloc.evaluate(instance, PLAN).objectives


def as_layer(frame):
    points = gpd.points_from_xy(frame["lon"], frame["lat"], crs="EPSG:4326")
    return gpd.GeoDataFrame(frame.drop(columns=["lat", "lon"]), geometry=points)


def test_coordinate_systems_are_honoured(frames):
    expected = objectives(*frames)
    demand, sites = map(as_layer, frames)
    assert objectives(demand, sites) == expected
    assert objectives(demand.to_crs(32632), sites.geometry) == pytest.approx(expected, rel=1e-6)
    assert objectives(demand.to_crs(3857), sites.to_crs(3857), unit="km") == pytest.approx(expected)
    own_grid = "+proj=tmerc +lat_0=45 +lon_0=10 +units=us-ft +datum=WGS84"
    assert objectives(demand.to_crs(own_grid), sites) == pytest.approx(expected, rel=1e-6)

    demand, sites = demand.to_crs(32632), sites.to_crs(32632)
    instance = Instance.from_frames(
        demand.set_geometry(demand.buffer(300)), sites, objectives="max"
    )
    trips = [sites.loc[PLAN].distance(point).min() for point in demand.geometry]
    assert instance.unit == "m"
    assert nemoloc.evaluate(instance, PLAN).objectives == pytest.approx([max(trips)])


@pytest.mark.parametrize("name", ["NY8_utm18.gpkg", "boston_tracts.shp"])
def test_a_layer_reads_as_its_file_does(shared, name):
    """It reads ../shared."""
    path = shared / "gis" / name
    layer = gpd.read_file(path).iloc[:, [-1]].assign(population=1)
    layer.index += 1
    options, roles = {"objectives": "mean,max", "unit": "km"}, "id=none,geometry=geometry"
    read = Instance.read(
        path, path, people="none", demand_columns=roles, site_columns=roles, **options
    )
    framed = Instance.from_frames(layer, layer, **options)
    plans = (nemoloc.evaluate(own, [3, 99, 200]) for own in (read, framed))
    assert next(plans).objectives == pytest.approx(next(plans).objectives, rel=1e-6)


def test_the_index_keeps_its_labels(frames):
    demand, sites = frames
    sites = sites.set_axis(pd.MultiIndex.from_product([["north", "south"], range(7)]))
    instance = Instance.from_frames(demand.reset_index(), sites, objectives="mean")
    plan = nemoloc.evaluate(instance, sites.index[[9, 2]])
    assert plan.sites == [("north", 2), ("south", 2)]
    assert plan.assignment.index.tolist() == list(range(60))
    assert set(plan.assignment["site_id"]) == set(plan.sites)
    assert plan.loads.sum() == demand["population"].sum()
    assert nemoloc.front(instance, 2)["sites"][0] == tuple(nemoloc.solve(instance, 2).sites)

    by_column = {"demand_columns": {"id": "id"}, "objectives": "mean"}
    assert Instance.from_frames(demand.reset_index(), sites, **by_column).demand_ids[0] == "d0"


def test_costs_win_over_coordinates(frames):
    demand, sites = frames
    costs = pd.DataFrame(np.random.default_rng(2).random((60, 14)) * 20, demand.index, sites.index)
    from_arrays = Instance.from_arrays(costs, demand["population"], radii=(5, 10))
    expected = nemoloc.evaluate(from_arrays, PLAN).objectives
    assert objectives(demand, sites, costs=costs.to_numpy()) == expected
    assert objectives(demand, sites, costs=costs.iloc[::-1, ::-1]) == expected
    with pytest.raises(ValueError, match="they are 14 × 60, for 60 demand points × 14 sites"):
        objectives(demand, sites, costs=costs.to_numpy().T)


def test_any_numeric_column_is_read_as_numbers(frames):
    demand, sites = frames
    for dtype in ("Int64", "float32", "category", object):
        assert objectives(demand.astype({"population": dtype}), sites) == objectives(*frames)


def test_a_rival_reading_warns_at_the_callers_line(frames):
    demand, sites = frames
    demand = demand.assign(weight=1.5)
    with pytest.warns(nemoloc.DataWarning, match='not "weight"') as heard:
        Instance.from_frames(demand, sites, radii=(5, 10))
    assert heard[0].filename == __file__
    assert objectives(demand, sites, people="population") == objectives(*frames)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda own: own.assign(lat=own["lat"].where(own.index != "d7")), 'demand, index "d7"'),
        (lambda own: own.assign(population=-1), 'demand, index "d0": .*negative'),
        (lambda own: own.drop(columns="lon"), "no lon column"),
        (lambda own: pd.concat([own, own]), "'d0' is repeated"),
        (lambda own: own.set_axis([None, *own.index[1:]]), "row 0: the id is missing"),
        (lambda own: own.iloc[:0], "no rows"),
        (lambda own: own.to_numpy(), "expected a DataFrame"),
        (lambda own: as_layer(own).set_geometry([None] * 60), '"d0": it has no geometry'),
    ],
)
def test_bad_frames_are_value_errors(frames, change, words):
    with pytest.raises(ValueError, match=words):
        objectives(change(frames[0]), frames[1])


def test_radii_are_never_assumed(frames):
    with pytest.raises(ValueError, match="radii S1,S2 is required"):
        Instance.from_frames(*frames)


def test_a_notebook_gets_the_map_with_names_as_text(frames):
    demand, sites = frames
    instance = Instance.from_frames(demand, sites.assign(name="<script>"), radii=(5, 10))
    decision = nemoloc.Decision(instance, 3)
    for shown in (nemoloc.evaluate(instance, PLAN), decision.question(), decision.recommendation()):
        page = shown._repr_html_()
        assert "<svg" in page and "&lt;script&gt;" in page and "<script" not in page
    assert nemoloc.solve(Instance.from_arrays([[1.0]], objectives="max"), 1).svg() is None


def test_frames_are_joined_tested_and_given_existing_sites(frames):
    demand, sites = frames
    people = demand[["population", "over65"]].sample(frac=1, random_state=1)
    rents = sites[["rent"]].reset_index().rename(columns={"id": "site"})
    old = pd.DataFrame({"Latitude": [45.1], "Longitude": [10.1], "rent": [0]}, index=[7])
    options = {"objectives": ["total", "cost:rent"]}
    instance = nemoloc.Instance.from_frames(
        demand[["lat", "lon"]],
        sites[["lat", "lon"]],
        existing=old,
        join_demand=people,
        join_sites=[rents],
        demand_where="over65>=50",
        site_where=["rent<60"],
        **options,
    )
    kept = pd.concat([sites[sites["rent"] < 60], old.set_axis(["lat", "lon", "rent"], axis=1)])
    by_hand = nemoloc.Instance.from_frames(
        demand[demand["over65"] >= 50], kept, open=[7], **options
    )
    assert instance.demand_ids.equals(by_hand.demand_ids) and list(instance.site_ids)[-1] == 7
    plans = [nemoloc.solve(own, 3, [1, 1], progress=False) for own in (instance, by_hand)]
    assert plans[0] == plans[1] and plans[0].assignment.equals(plans[1].assignment)

    people.to_csv("people.csv")
    demand[["lat", "lon"]].to_csv("points.csv")
    read = nemoloc.Instance.read(
        "points.csv", "sites.csv", join_demand="people.csv", demand_where="over65>=50", **options
    )
    assert read.demand_ids.tolist() == by_hand.demand_ids.tolist()
    with pytest.raises(ValueError, match="from_frames"):
        nemoloc.Instance.read("points.csv", "sites.csv", join_demand=people, **options)


def test_costs_cover_the_rows_that_are_dropped():
    demand = pd.DataFrame({"population": [1, 10, 100]}, index=[5, 6, 7])
    sites = pd.DataFrame({"kind": ["a", "b"]})
    instance = nemoloc.Instance.from_frames(
        demand,
        sites,
        [[1, 2], [3, 4], [5, 6]],
        demand_where="population>1",
        site_where="kind=b",
        objectives="total",
    )
    plan = nemoloc.evaluate(instance, [1])
    assert (plan.objectives, plan.assignment.index.tolist()) == ([640], [6, 7])


def test_times_are_no_numbers_even_with_gaps():
    times = pd.to_timedelta(pd.Series([5, None]), unit="min")
    for costs in [
        times.to_frame(),
        times.astype(object).to_frame(),
        np.ma.masked_array(times.to_numpy()[:, None], [[False], [True]]),
        [[np.timedelta64(5, "m")], [None]],
    ]:
        with pytest.raises(ValueError, match="timedelta"):
            nemoloc.Instance.from_arrays(costs, radii=(5, 10), unreachable=60)


def test_arrays_and_frames_have_the_faults_of_files():
    half = np.triu([[0, 4, 7], [4, 0, 6], [7, 6, 0]])
    with pytest.warns(nemoloc.DataWarning, match="triangle"):
        assert nemoloc.evaluate(from_arrays(half), [0]).objectives == [11]
    with pytest.warns(nemoloc.DataWarning, match="no route"), pytest.warns(match="99 is used"):
        marked = from_arrays([[3], [2**31 - 1]], unreachable=99)
    assert nemoloc.evaluate(marked, [0]).objectives == [102]
    with pytest.warns(nemoloc.DataWarning, match="no limit"):
        unlimited = from_arrays([[1, 2], [1, 3]], capacities=[1, None])
    assert nemoloc.evaluate(unlimited, [0, 1]).objectives == [3]

    cells = pd.DataFrame({"h3": [608533319805566975, 608533319805566976], "population": [1, 2]})
    sites = pd.DataFrame({"x": [0.0, None], "y": [0.0, None]}, index=["Mill", "Wharf"])
    demand = pd.DataFrame({"x": [3, 6], "y": [4, 8]}, index=cells["h3"])
    with pytest.warns(nemoloc.DataWarning, match="Wharf"):
        instance = nemoloc.Instance.from_frames(
            demand, sites, join_demand=cells, objectives="total"
        )
    assert nemoloc.evaluate(instance, "Mill").objectives == [25]


def from_arrays(costs, **options):
    return nemoloc.Instance.from_arrays(costs, objectives="total", **options)


def test_a_table_is_ranked_as_on_the_command_line(command):
    table = pd.DataFrame(
        {"price": ["$420", "$380", "$455", "0.5"], "quality (max)": [6, 9, 7, 0.5]},
        index=pd.Index(["Aspen", "Bracken", "Clover", "Weights"], name="supplier"),
    )
    table.to_csv("table.csv")
    with pytest.warns(nemoloc.DataWarning):
        ranking = nemoloc.rank(table, {"price": 1, "quality (max)": 3})
    command("solve --alternatives table.csv --weights 1,3 --csv ranking.csv")
    written = pd.read_csv("ranking.csv", index_col="id").rename_axis("supplier")
    pd.testing.assert_frame_equal(ranking, written, check_dtype=False)
    assert ranking.index.tolist() == ["Bracken", "Clover", "Aspen"]
