import json

import numpy as np
import pandas as pd
import pytest

from evaluator.errors import EvaluatorError, InputError, SpecError
from evaluator.region import MOST_ZONES, generate
from tests.region.folders import contents, read_feed, road_parts
from tests.region.toy import TABLES, write_toy


@pytest.mark.parametrize("zones", [2, 3, 7, 40, 600])
def test_any_number_of_zones_keeps_the_totals_and_is_connected(toy, zones):
    out = toy(zones=zones, seed=zones)
    table = pd.read_csv(out / "taz.csv")
    totals = table.groupby("county_name", sort=False)[["people", "homes", "jobs", "beds"]].sum()
    assert len(table) == zones
    assert totals.to_numpy().tolist() == [[100000, 40000, 50000, 120], [50001, 20003, 10007, 30]]
    assert table["farm"].sum() == pytest.approx(60007 / 4, abs=zones / 2)
    # 0.09 square degrees, of 69.09 miles by 69.09 x cos(10.1).
    assert table["acres"].sum() == pytest.approx(0.09 * 69.09 * 68.02 * 640, rel=1e-3)
    assert len(json.loads((out / "taz.geojson").read_text())["features"]) == zones
    assert set.intersection(*road_parts(pd.read_csv(out / "link.csv"), zones + 1))


def test_the_folder_says_what_it_is(toy):
    about = json.loads((toy(seed=0) / "synthetic.json").read_text())
    assert about == {"name": "Toyland", "zones": 20, "seed": 0, "description": "Made up for tests."}


def test_another_seed_gives_another_region(toy):
    assert contents(toy(seed=1))["taz.csv"] != contents(toy(seed=2))["taz.csv"]


def test_an_edit_to_the_roads_moves_no_zone_or_household(toy):
    before, after = contents(toy()), contents(toy(("roads.csv", "motorway,3", "motorway,4")))
    assert [name for name in before if before[name] != after[name]] == ["link.csv"]


def test_a_recipe_saved_by_a_spreadsheet_gives_the_same_region(toy, tmp_path):
    recipe = write_toy(tmp_path / "recipe")
    for name in TABLES:
        table = pd.read_csv(recipe / f"{name}.csv", dtype=str).rename(columns={"lat": "Lat"})
        table.to_csv(recipe / f"{name}.csv", index=False, sep=";", encoding="utf-8-sig")
    generate(recipe, tmp_path / "out")
    assert contents(tmp_path / "out") == contents(toy())


def test_tolls_apply_by_direction_period_and_class(toy):
    links = pd.read_csv(toy() / "link.csv")
    tolls = links.groupby(["direction", "use"])[["car_peak", "truck_peak", "car_rest"]].sum()
    expected = {("E", 0): [0, 0, 0], ("E", 7): [100, 0, 100], ("W", 0): [300, 900, 0]}
    for lanes, prices in expected.items():
        assert tolls.loc[lanes].tolist() == pytest.approx(prices, abs=0.1)
    assert tolls.loc["W", 7].sum() == 0


def test_a_train_has_the_time_and_fare_of_its_distance(toy):
    out = toy()
    feed = read_feed(out / "feed.zip")
    stop = feed["stops"].set_index("stop_name")["stop_id"]
    # 0.08 degrees is 5.5275 miles, and 5.859 with bends: 351.5 s at 60 mph, and 60 s to stop.
    back = feed["stop_times"].query("trip_id == 'Shuttle:1'")
    assert back["arrival_time"].tolist() == ["00:00:00", "00:06:52", "00:13:43"]
    assert back["stop_id"].tolist() == stop[["North", "Middle", "South"]].tolist()
    runs = feed["frequencies"].query("trip_id == 'Shuttle:1'")
    assert runs.to_numpy().tolist() == [["Shuttle:1", "07:00:00", "09:00:00", 450]]
    fares = feed["fare_rules"].merge(feed["fare_attributes"])
    from_south = fares[fares["origin_id"] == stop["South"]]
    assert from_south["price"].tolist() == [2.60, 3.15]
    assert fares.query("route_id == 'Coach'")["price"].tolist() == [1.25]
    assert (feed["trips"]["route_id"] == "Coach").sum() == 1
    assert pd.read_csv(out / "lots.csv").to_numpy().tolist() == [[stop["South"], "train"]]


def test_a_curve_interpolates_and_is_flat_past_its_ends(toy):
    zones = pd.read_csv(toy() / "taz.csv").query("homes > 0")
    ratio = zones["jobs"] / zones["homes"]
    assert ratio.min() < 2 < ratio.max()
    assert np.allclose(zones["fee"], np.minimum(1 + 2 * ratio, 5) * zones["acres"], 0, 0.006)


def test_a_county_can_have_its_own_shares(toy):
    edits = [("workers,", "workers,farm,shop,"), ("45000,", "45000,1,9,"), ("22000,", "22000,3,1,")]
    zones = pd.read_csv(toy(*(("counties.csv", *edit) for edit in edits)) / "taz.csv")
    farms = zones.groupby("county_name")["farm"].sum()
    assert farms.to_dict() == pytest.approx({"West": 5000, "East": 7505}, abs=8)


def test_a_recipe_needs_no_tolls_gateways_or_transit(toy, tmp_path):
    edits = [("roads.csv", "Fast,Frontier", ",10.1 20.01"), ("roads.csv", "yes,Span", "yes,")]
    recipe = write_toy(tmp_path / "recipe", *edits, ("districts.csv", "Town bus", ""))
    for name in ("tolls", "gateways", "stations", "lines", "curves"):
        path = recipe / f"{name}.csv"
        path.write_text(path.read_text().splitlines()[0])
    (recipe / "recipe.yaml").write_text((recipe / "recipe.yaml").read_text().replace("fee, ", ""))
    generate(recipe, tmp_path / "out")
    assert set.intersection(*road_parts(pd.read_csv(tmp_path / "out" / "link.csv"), 20))
    assert read_feed(tmp_path / "out" / "feed.zip")["routes"].empty


@pytest.mark.parametrize(
    "options", [{"zones": 1}, {"zones": MOST_ZONES + 1}, {"zones": 2.5}, {"seed": -1}]
)
def test_numbers_outside_the_limits_are_refused(toy, options):
    with pytest.raises(SpecError, match="Give a whole number from [02] to"):
        toy(**options)


def test_real_data_is_never_overwritten(toy, tmp_path):
    (tmp_path / "taz.csv").write_text("real")
    with pytest.raises(InputError, match="not a synthetic region"):
        generate(write_toy(tmp_path / "recipe"), tmp_path)
    assert (tmp_path / "taz.csv").read_text() == "real"
    again = toy()
    generate(tmp_path / "recipe", again, zones=5)
    assert len(pd.read_csv(again / "taz.csv")) == 5


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("places.csv", "Harbour,,Coast", "Harbour,,Cost", "places.csv:4: .*Did you mean 'Coast'"),
        ("places.csv", "10.1,20.5,", "10.1,20.42,", "places.csv:5: .*not on the land"),
        ("places.csv", "Isle", "Harbour", "places.csv:5: duplicate"),
        ("places.csv", "20.35,2,", "20.35,-2,", "places.csv:4: 'radius' is out of range"),
        ("counties.csv", "45000,assumed", "45000,guessed", "counties.csv:2: .*'guessed'"),
        ("counties.csv", "22000,assumed,made up", "22000,assumed,", "counties.csv:3: the source"),
        ("counties.csv", "50001", "500", "counties.csv:3: there are more households"),
        ("borders.csv", "East,10 20.2;", "East,10.01 20.2;", "borders.csv:3: .*does not close"),
        ("borders.csv", "10.15 20.45;", "10.15 20.35;", "borders.csv:4: .*crosses"),
        ("borders.csv", "10 20;", "10;", "borders.csv:2: '10' is not a point"),
        ("roads.csv", "; Landing", "; Landng", "roads.csv:3: .*Did you mean 'Landing'"),
        ("roads.csv", "; Landing", "", "places.csv:5: no road joins"),
        ("tolls.csv", "1,W", "1,N", "tolls.csv:2: no road has this toll"),
        ("lines.csv", "Middle; North", "Capital", "lines.csv:2: unknown name 'Capital'"),
        ("lines.csv", "7.5,", ",", "lines.csv:2: the line never runs"),
        ("curves.csv", "0 1; 2 5", "2 1; 0 5", "curves.csv:2: this is not a curve"),
        ("mixes.csv", "shop", "shops", "mixes.csv:1: .*Did you mean 'shop'"),
        ("parameters.csv", "circuity", "circuits", "parameters.csv:11: .*'circuity'"),
        ("recipe.yaml", "homes: households", "homes: housholds", "yaml:9.*mean 'households'"),
        ("recipe.yaml", "file: taz.csv", "file: ../taz.csv", "yaml:7.*inside the region's folder"),
        ("recipe.yaml", "file: lots.csv", "file: node.csv", "two files are named 'node.csv'"),
    ],
)
def test_a_fault_names_its_place_and_writes_nothing(toy, tmp_path, file, old, new, message):
    with pytest.raises(EvaluatorError, match="(?s)" + message) as raised:
        generate(write_toy(tmp_path / "recipe", (file, old, new)), tmp_path / "out")
    assert raised.value.exit_status == 2
    assert not (tmp_path / "out").exists()
