"""Tables are those of SCAG's 2019 model validation report."""

import numpy as np
import pandas as pd
import pytest

from evaluator.network.geometry import distance_miles
from evaluator.region import generate
from tests.region.folders import read_feed, road_parts
from tests.support import ROOT

TOTALS = "population household_population workers households jobs k12_enrollment college_enrollment"
TABLE_3_2 = {
    "Imperial": [180_727, 172_273, 59_495, 51_598, 69_465, 36_910, 10_119],
    "Los Angeles": [10_047_272, 9_862_893, 4_653_447, 3_392_543, 5_031_408, 1_578_570, 745_279],
    "Orange": [3_192_514, 3_140_352, 1_521_817, 1_069_175, 1_805_476, 510_923, 291_363],
    "Riverside": [2_385_377, 2_353_095, 973_407, 744_440, 847_058, 447_783, 109_876],
    "San Bernardino": [2_174_577, 2_135_084, 882_795, 657_188, 859_874, 417_831, 91_493],
    "Ventura": [848_902, 837_848, 391_166, 278_076, 362_824, 145_438, 46_982],
}
TABLE_16_4 = {
    "Imperial": {"SSAB"},
    "Los Angeles": {"SCAB", "MDAB"},
    "Orange": {"SCAB"},
    "Riverside": {"SCAB", "MDAB", "SSAB"},
    "San Bernardino": {"SCAB", "MDAB"},
    "Ventura": {"SCCAB"},
}
TOLLS = ["toll_am", "toll_md", "toll_pm", "toll_eve", "toll_nt"]


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    """A function that gives the region with some number of zones."""
    folders = {}

    def folder(zones):
        if zones not in folders:
            folders[zones] = tmp_path_factory.mktemp("southern-california")
            generate(ROOT / "data" / "southern-california", folders[zones], zones=zones)
        return folders[zones]

    return folder


@pytest.fixture(params=[6, None, 4109])
def region(request, sized):
    return sized(request.param)


def test_counties_match_table_3_2(region):
    totals = pd.read_csv(region / "zones.csv").groupby("county")[TOTALS.split()].sum()
    assert totals.T.to_dict("list") == TABLE_3_2


def test_the_rates_of_table_15_4_give_the_trips_of_table_15_5(region):
    total = pd.read_csv(region / "zones.csv").sum(numeric_only=True)
    jobs = total.filter(like="naics").rename(lambda name: int(name[-2:]))
    general, high_cube = total["warehouse_jobs"], total["high_cube_jobs"]
    uses = [
        (total["households"], 0.0767, 0.0126, 0.0009),
        (jobs[11], 0.0020, 0.0019, 0.0018),
        (jobs[21] + jobs[23], 0.0095, 0.0092, 0.0085),
        (jobs[44], 0.0594, 0.0446, 0.0446),
        (jobs[31], 0.0273, 0.0291, 0.0412),
        (jobs[48] - general - high_cube, 0.0353, 0.0406, 0.0716),
        (jobs[42], 0.0940, 0.0994, 0.1351),
        (general, 0.2670, 0.1780, 0.4450),
        (high_cube, 0.2828, 0.1414, 0.2828),
        (jobs.drop([11, 21, 23, 31, 42, 44, 48]).sum(), 0.0186, 0.0062, 0.0062),
    ]
    trips = np.array(uses)[:, 0] @ np.array(uses)[:, 1:]
    assert trips == pytest.approx([761_439, 268_397, 271_920], rel=5e-4)


def test_sizes_and_ages_match_table_3_4(region):
    total = pd.read_csv(region / "zones.csv").sum(numeric_only=True)
    sizes = [1_285_291, 1_700_784, 1_063_935, 1_039_966, 1_103_044]
    ages = [1_070_232, 3_136_791, 1_997_967, 9_902_817, 2_721_562]
    assert total.filter(regex="^hh_size|^age").tolist() == pytest.approx(sizes + ages, rel=1e-3)


@pytest.mark.parametrize("file", ["zones.csv", "subzones.csv"])
def test_columns_agree_with_each_other(region, file):
    zones = pd.read_csv(region / file)
    assert zones.notna().all().all()
    assert (zones.select_dtypes("number").drop(columns="lon") >= 0).all().all()
    groups = dict.fromkeys(["^hh_.*k(_|$)", "^hh_size", "^hh_workers"], "households")
    for pattern, total in (groups | {"^age": "population", "naics": "jobs"}).items():
        assert zones.filter(regex=pattern).sum(axis=1).equals(zones[total])
    assert (zones["household_population"] + zones["group_quarters"]).equals(zones["population"])
    assert (zones["warehouse_jobs"] + zones["high_cube_jobs"] <= zones["jobs_naics_48"]).all()
    assert (zones[["households", "workers"]].max(axis=1) <= zones["household_population"]).all()
    assert (zones["acres"] > 0).all()


def test_finer_zones_add_up_to_their_zones(region):
    zones, finer = pd.read_csv(region / "zones.csv"), pd.read_csv(region / "subzones.csv")
    assert len(finer) == round(len(zones) * 11_267 / 4_109)
    assert finer["subzone_id"].is_unique
    counted = zones.columns.drop(
        ["county", "air_basin", "lon", "lat", "area_type", "median_income"]
    )
    sums = finer[counted].groupby("zone_id", as_index=False).sum()
    assert np.allclose(sums[counted], zones[counted], rtol=0, atol=1e-6)


def test_finer_zones_lie_in_their_zones(sized):
    zones, finer = (pd.read_csv(sized(None) / name) for name in ("zones.csv", "subzones.csv"))
    away = distance_miles(*(finer[[c]].to_numpy() for c in ("lon", "lat")), zones.lon, zones.lat)
    county = zones["county"].to_numpy()
    away = np.where(county[finer["zone_id"] - 1, None] == county, away, np.inf)
    assert (away[finer.index, finer["zone_id"] - 1] <= 1.02 * away.min(axis=1)).all()


def test_air_basins_are_those_of_table_16_4(region):
    zones, links = pd.read_csv(region / "zones.csv"), pd.read_csv(region / "link.csv.gz")
    assert links.groupby("county")["air_basin"].agg(set).to_dict() == TABLE_16_4
    assert all(z.air_basin in TABLE_16_4[z.county] for z in zones.itertuples())


def test_every_zone_and_gateway_is_reached_without_managed_lanes_or_tolls(region):
    zones, links = pd.read_csv(region / "zones.csv"), pd.read_csv(region / "link.csv.gz")
    gateways = pd.read_csv(region / "gateways.csv")
    assert gateways["zone_id"].tolist() == list(range(len(zones) + 1, len(zones) + 41))
    general = links[~links["ft"].between(20, 22) & (links["toll_flag"] == 0)]
    assert set.intersection(*road_parts(general, len(zones) + 40))


def test_links_are_coded_as_in_appendix_a1(region):
    links = pd.read_csv(region / "link.csv.gz")
    centroids = pd.read_csv(region / "node.csv")["zone_id"].count()
    start, end, ft = links["from_node_id"], links["to_node_id"], links["ft"]
    assert (ft == 100).equals((start <= centroids) | (end <= centroids))
    freeway, managed = ({*start[ft == code], *end[ft == code]} for code in (10, 20))
    assert {*start[ft == 81], *end[ft == 82]} <= freeway
    assert not {*end[ft == 81], *start[ft == 82]} & freeway
    assert (ft == 22).equals(start.isin(managed) != end.isin(managed))
    assert (links["free_speed"] % 5 == 0).all()
    assert set(links["area_type"]) == set(range(1, 8))
    assert (links[TOLLS] > 0).eq(links["toll_flag"] > 0, axis=0).all().all()
    assert links["free_carpool"].isin([2, 3]).equals(links["toll_flag"] > 20)


def test_passes_are_steep_and_the_plain_is_flat(sized):
    links, nodes = (pd.read_csv(sized(None) / name) for name in ("link.csv.gz", "node.csv"))
    links = links[links["ft"] == 10].merge(nodes, left_on="from_node_id", right_on="node_id")
    for lon, lat, least, most in [(-117.47, 34.31, 4, 7), (-118.19, 33.88, 0, 0)]:  # Cajon, Compton
        near = distance_miles(lon, lat, links["x_coord"], links["y_coord"]) < 3
        assert least <= links["grade"][near].max() <= most


def test_the_full_size_has_the_lane_miles_of_table_4_7(sized):
    links = pd.read_csv(sized(4109) / "link.csv.gz")
    assert len(links) == pytest.approx(100_000, rel=0.05)
    lane_miles, tolled = links["lanes"] * links["length"], links["toll_flag"] > 0
    assert lane_miles[tolled].sum() == pytest.approx(455, rel=0.15)
    printed = {(10, 10): 11_195, (20, 22): 927, (30, 42): 16_505, (50, 52): 20_197}
    for codes, expected in (printed | {(60, 74): 22_863}).items():
        found = lane_miles[links["ft"].between(*codes) & ~tolled].sum()
        assert found == pytest.approx(expected, rel=0.15)


def test_gateways_carry_more_than_the_trucks_of_table_15_7(sized):
    gateways = pd.read_csv(sized(None) / "gateways.csv", index_col="station")
    assert gateways.index.tolist() == list(range(4110, 4150))
    printed = """4110 101 5478, 4111 150 249, 4114 I-5 14998, 4117 14 3410, 4121 58 5656,
        4122 395 1235, 4125 127 158, 4128 I-15 8329, 4130 95 688, 4132 I-40 8175, 4134 62 753,
        4135 I-10 10131, 4136 I-8 3702, 4138 7 915, 4140 I-8 2297, 4145 I-15 11416, 4149 I-5 9675"""
    for station, road, trucks in map(str.split, printed.split(",")):
        assert road in gateways.at[int(station), "name"].split()
        assert gateways.at[int(station), "daily_vehicles"] > 1.5 * int(trucks)


def test_ports_airports_and_yards_have_zones_of_their_own(sized):
    places = pd.read_csv(sized(None) / "places.csv")
    yards = [
        f"{n} Yard" for n in ("Hobart", "East Los Angeles", "City of Industry", "San Bernardino")
    ]
    ports = ["Port of Los Angeles", "Port of Long Beach"]
    others = ["LAX", "ONT", "BUR", "SNA", "LGB", "PSP", "ICTF", "LATC"]
    assert sorted(places["place"]) == sorted(yards + ports + others)
    assert places["zone_id"].is_unique


def test_every_submode_runs_in_every_period(sized):
    feed = read_feed(sized(None) / "gtfs/synthetic.zip")
    runs = feed["frequencies"].merge(feed["trips"]).merge(feed["routes"])
    hours = runs.groupby("route_desc")["start_time"].agg(lambda times: {int(t[:2]) for t in times})
    submodes = ["local bus", "rapid bus", "express bus", "brt", "urban rail", "commuter rail"]
    assert hours.to_dict() == dict.fromkeys(submodes, {6, 9, 15, 19, 21})
    assert feed["stops"]["stop_id"].isin(pd.read_csv(sized(None) / "node.csv")["node_id"]).all()


def test_it_has_the_columns_of_the_real_folder(sized, shared):
    for real in (shared / "data" / "los-angeles").glob("*.csv*"):
        theirs, ours = (set(pd.read_csv(f, nrows=0)) for f in (real, sized(None) / real.name))
        assert theirs - ours <= {"tract"}
