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
