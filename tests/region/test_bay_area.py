import json

import numpy as np
import pandas as pd
import pytest

from evaluator.network.geometry import distance_miles, project_miles
from evaluator.region import generate
from evaluator.region.land import Land, crosses
from evaluator.region.recipe import Recipe
from tests.region.folders import assign_day, contents, miles_to_stop, read_feed, road_parts
from tests.support import ROOT

RECIPE = ROOT / "data" / "bay-area"
FEED = "gtfs/mtc_2015.zip"
PRODUCT_3 = [  # population, households, jobs and employed residents in 2010, as printed
    [805_232, 345_809, 550_363, 384_994],
    [718_454, 257_837, 331_931, 310_293],
    [1_781_640, 604_205, 811_902, 738_391],
    [1_510_262, 545_139, 686_981, 674_895],
    [1_049_041, 375_364, 352_870, 462_499],
    [413_339, 141_758, 132_345, 185_491],
    [136_480, 48_876, 61_748, 61_904],
    [483_885, 185_825, 177_617, 223_901],
    [252_408, 103_210, 114_864, 110_899],
]


@pytest.fixture(scope="module", params=[9, None, 1500])
def region(request, bay_area, tmp_path_factory):
    if request.param is None:
        return bay_area
    out = tmp_path_factory.mktemp("zones")
    generate(RECIPE, out, zones=request.param, seed=request.param)
    return out


def test_zones_match_the_published_totals_and_are_numbered_by_county(region):
    zones = pd.read_csv(region / "zones.csv")
    totals = zones.groupby("COUNTY")[["TOTPOP", "TOTHH", "TOTEMP", "EMPRES"]].sum()
    assert totals.to_numpy().tolist() == PRODUCT_3
    count = json.loads((region / "synthetic.json").read_text())["zones"]
    assert zones["ZONE"].tolist() == list(range(1, count + 1))
    assert zones["COUNTY"].is_monotonic_increasing


def test_zone_columns_agree_with_each_other(region):
    zones = pd.read_csv(region / "zones.csv")
    assert zones.notna().all().all()
    assert (zones.select_dtypes("number").drop(columns="lon") >= 0).all().all()
    groups = dict.fromkeys(["HHINC", "hh_size", "hh_wrks", "hh_kids"], "TOTHH")
    for pattern, total in (groups | {"^AGE": "TOTPOP", "EMPN$": "TOTEMP"}).items():
        assert zones.filter(regex=pattern).sum(axis=1).equals(zones[total])
    assert (zones["HHPOP"] + zones["gqpop"]).equals(zones["TOTPOP"])
    assert (zones["RESACRE"] + zones["CIACRE"] <= zones["TOTACRE"]).all()
    assert (zones["EMPRES"] <= zones["HHPOP"]).all()
    assert (zones["hh_kids_yes"] <= zones["TOTHH"] - zones["hh_size_1"]).all()
    # Each of four classes is rounded by less than one household.
    assert np.allclose(zones.filter(like="hh_size") @ [1, 2, 3, 4.8], zones["HHPOP"], 0, 6)
    assert np.allclose(zones.filter(like="hh_wrks") @ [0, 1, 2, 3.4], zones["EMPRES"], 0, 6)


def test_every_zone_and_gateway_is_reached_by_car_truck_and_on_foot(region):
    zones, links = pd.read_csv(region / "zones.csv"), pd.read_csv(region / "link.csv.gz")
    gateways = pd.read_csv(region / "gateways.csv")
    count = len(zones) + len(gateways)
    assert gateways["ZONE"].tolist() == list(range(len(zones) + 1, count + 1))
    assert set.intersection(*road_parts(links[links["use"] == 1], count))
    on_foot = road_parts(links[links["ft"].isin([4, 6, 7])], count)
    north = np.append(zones["COUNTY"] >= 6, gateways["lat"] > 38.1)
    for side in (north, ~north):
        assert set.intersection(*(on_foot[zone] for zone in np.flatnonzero(side)))


def test_only_named_bridges_and_roads_cross_water(region):
    recipe = Recipe(RECIPE)
    nodes, links = pd.read_csv(region / "node.csv"), pd.read_csv(region / "link.csv.gz")
    xy = project_miles(nodes["x_coord"], nodes["y_coord"], recipe.latitude)
    local = links[links["route"].isna() & links["ft"].isin([4, 6, 7]) & (links["length"] > 0.01)]
    wet = crosses(xy[local["from_node_id"] - 1], xy[local["to_node_id"] - 1], Land(recipe).shore)
    assert local[wet]["lanes"].tolist() == [4, 4]  # the one unnumbered bridge, to Alameda


def test_every_label_has_a_zone(region):
    labels = set(pd.read_csv(region / "places.csv")["place"])
    assert labels == {"SFO", "OAK", "SJC", "Stanford", "Palo Alto", "Berkeley"}


def test_airports_have_zones_of_their_own(bay_area):
    places = pd.read_csv(bay_area / "places.csv")
    assert places["ZONE"].is_unique
    zones = places.merge(pd.read_csv(bay_area / "zones.csv")).set_index("place")
    for name, lat, lon in [("SFO", 37.619, -122.375), ("OAK", 37.721, -122.221)]:
        assert distance_miles(lon, lat, zones.at[name, "lon"], zones.at[name, "lat"]) < 1


def test_the_same_seed_gives_the_same_bytes(bay_area, tmp_path):
    generate(RECIPE, tmp_path, zones=300, seed=1)
    assert contents(tmp_path) == contents(bay_area)


def test_no_count_is_invented(bay_area):
    assert pd.read_csv(bay_area / "counts.csv").empty


def test_bridges_charge_one_way(bay_area):
    links = pd.read_csv(bay_area / "link.csv.gz")
    bridges = links[links["toll_class"].between(1, 8)].groupby("toll_class")
    assert "".join(bridges["route_direction"].unique().str.join("")) == "NEWSWWWN"
    # The Bay Bridge: $6, $2.50 for a carpool and $4 at midday, at 172.2 / 218.1.
    tolls = bridges[["toll_am_da", "toll_am_s3", "toll_md_da"]].sum().loc[5]
    assert tolls.tolist() == pytest.approx([474, 197, 316], abs=0.02)


def test_speeds_and_capacities_are_those_of_the_printed_table(bay_area):
    links = pd.read_csv(bay_area / "link.csv.gz")
    found = links.groupby(["ft", "tos", "area_type"])[["free_speed", "capacity"]].agg(set)
    assert found.loc[2, 0, 4].tolist() == [{65}, {1950}]
    assert found.loc[2, 1, 3].tolist() == [{60}, {1950}]
    assert found.loc[7, 0, 0].tolist() == [{15}, {800}]
    assert found.loc[4, 0, 5].tolist() == [{30}, {850}]


def test_a_day_of_traffic_gives_congestion_but_no_gridlock(bay_area):
    links = assign_day(bay_area)
    miles = links["vehicle_miles"]
    assert 30 < miles.sum() / links["vehicle_hours"].sum() < 45
    assert 0.02 < miles[links["load"] > 1].sum() / miles.sum() < 0.15
    assert links["load"].max() < 2


def test_most_urban_zones_are_near_a_stop(region):
    assert np.mean(miles_to_stop(region) < 0.25) > 0.9


def test_the_feed_is_whole_and_stops_at_nodes(region):
    feed, nodes = read_feed(region / FEED), pd.read_csv(region / "node.csv", index_col="node_id")
    stops, times, rules = feed["stops"], feed["stop_times"], feed["fare_rules"]
    assert np.array_equal(stops[["stop_lon", "stop_lat"]], nodes.loc[stops["stop_id"]].iloc[:, :2])
    assert nodes.loc[stops["stop_id"], "zone_id"].isna().all()
    assert set(times["stop_id"]) == set(stops["stop_id"])
    assert (
        set(feed["trips"]["trip_id"]) == set(times["trip_id"]) == set(feed["frequencies"].trip_id)
    )
    steps = pd.to_timedelta(times["arrival_time"]).groupby(times["trip_id"]).diff().dropna()
    assert (steps > pd.Timedelta(0)).all()
    assert set(rules["fare_id"]) == set(feed["fare_attributes"]["fare_id"])
    by_pair = feed["routes"][~feed["routes"]["route_id"].isin(rules["route_id"])]
    assert set(by_pair["route_desc"]) == {"heavy rail", "commuter rail", "ferry"}
    lots = pd.read_csv(region / "park_and_ride.csv")["lot_id"]
    assert lots.is_unique and lots.isin(stops["stop_id"]).all()


@pytest.mark.parametrize("sample", ["seed", "seed_sf"])
def test_seed_persons_match_their_households(bay_area, sample):
    homes = pd.read_csv(bay_area / f"{sample}_households.csv", index_col="household_id")
    people = pd.read_csv(bay_area / f"{sample}_persons.csv")
    of_home = people.assign(works=people["pemploy"] < 3).groupby("household_id")
    assert len(homes) == 2000 and people["person_id"].is_unique
    assert of_home.size().equals(homes["hhsize"])
    assert of_home["works"].sum().equals(homes["num_workers"])
    assert (people["PNUM"] == of_home.cumcount() + 1).all()
    assert (people.loc[people["PNUM"] == 1, "age"] >= 18).all()
    assert ((people["pemploy"] == 4) == (people["age"] < 16)).all()
    assert (homes["HHT"].isin([0, 4, 6]) == (homes["hhsize"] == 1)).all()
    assert set(people["ptype"]) == set(range(1, 9))
    counties = pd.read_csv(bay_area / "zones.csv", index_col="ZONE")["COUNTY"]
    assert counties[homes["home_zone_id"]].nunique() == (1 if sample == "seed_sf" else 9)
    assert homes["income"].corr(homes["num_workers"]) > 0.2


def test_files_columns_and_codes_are_those_of_the_real_folder(bay_area, shared):
    real = shared / "data" / "bay-area"
    names = set(contents(real))
    assert set(contents(bay_area)) == names | {"synthetic.json"}
    ours, theirs = (
        {name: pd.read_csv(folder / name) for name in names if ".csv" in name}
        | read_feed(folder / FEED)
        for folder in (bay_area, real)
    )
    assert {n: list(t) for n, t in ours.items()} == {n: list(t) for n, t in theirs.items()}
    for name, columns in [
        ("zones.csv", ["COUNTY", "COUNTY_NAME"]),
        ("zones.csv", ["AREATYPE"]),
        ("link.csv.gz", ["ft", "facility_type"]),
        ("link.csv.gz", ["use"]),
        ("link.csv.gz", ["county"]),
        ("park_and_ride.csv", ["mode"]),
        ("routes", ["route_desc", "route_type"]),
        ("frequencies", ["start_time", "end_time"]),
        ("seed_persons.csv", ["pemploy", "pstudent", "ptype"]),
    ]:
        assert set(ours[name][columns].itertuples(False)) == set(
            theirs[name][columns].itertuples(False)
        )
    acres = [tables["zones.csv"].groupby("COUNTY")["TOTACRE"].sum() for tables in (ours, theirs)]
    assert np.allclose(*acres, rtol=0.1)
