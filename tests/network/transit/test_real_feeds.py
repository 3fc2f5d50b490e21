"""Published feeds, against figures read from their files with plain pandas."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.sparse.csgraph import shortest_path

from evaluator.errors import InputError
from evaluator.network.geometry import distance_miles
from evaluator.network.transit import (
    Lots,
    PathSet,
    TransitNetwork,
    assign,
    read_gtfs,
    route_buses,
    skim,
    walk_links,
)
from tests.network.transit.support import weighted_parts

PERIODS = {"AM": (360, 600), "rest": (600, 360)}
BAY = "data/bay-area/gtfs/mtc_2015.zip"
LOS_ANGELES = {"metro_rail": "2026-09-02", "montebello": "2021-01-06", "alhambra": "2023-01-04"}


def raw(path, name):
    with zipfile.ZipFile(path) as archive:
        return pd.read_csv(archive.open(f"{name}.txt"), dtype=str)


def minutes(times):
    return pd.to_timedelta(times).dt.total_seconds() / 60


@pytest.fixture(scope="module")
def bay(shared):
    return read_gtfs(shared / BAY, PERIODS)


@pytest.fixture(scope="module")
def los_angeles(shared):
    paths = [shared / f"data/los-angeles/gtfs/{name}.zip" for name in LOS_ANGELES]
    return read_gtfs(paths, PERIODS, list(LOS_ANGELES.values()))


def between_stations(service, operator, rules):
    """The operator's own skims, with a zone at each of its stations."""
    own = (service.routes.operator == operator).to_numpy()
    rows = service.segments[own[service.segment_routes()]]
    ids = service.stops.stop_id.iloc[np.union1d(rows.from_stop, rows.to_stop)].to_numpy()
    access = pd.DataFrame({"zone_id": ids, "stop_id": ids, "minutes": 0})
    no_walks = pd.DataFrame(columns=["from_stop_id", "to_stop_id", "minutes"])
    network = TransitNetwork(service, service.routes.operator, ids, access, transfers=no_walks)
    skims = skim(network, "AM", PathSet(operator, **rules))
    pairs = pd.MultiIndex.from_product([ids, ids])
    return pd.DataFrame({name: matrix.ravel() for name, matrix in skims.items()}, pairs)


@pytest.mark.parametrize("fare_weight", [0, 10])
@pytest.mark.parametrize(("operator", "pairs"), [("BART", 45 * 44), ("Caltrain", 29 * 28)])
def test_station_fares_agree_with_the_feed(shared, bay, operator, pairs, fare_weight):
    fares = raw(shared / BAY, "fare_rules").merge(raw(shared / BAY, "fare_attributes"))
    fares = fares[fares.agency_id == operator].set_index(["origin_id", "destination_id"])
    found = between_stations(bay, operator, {"fare_weight": fare_weight}).loc[fares.index]
    reached = np.isfinite(found.cost)
    assert len(found) == pairs and (found.boardings > 1.5).sum() > 10
    rides = morning_rides(shared, operator)
    joined = pd.crosstab(rides.stop_id_x, rides.stop_id_y)
    ids = fares.index.levels[0]
    changes = shortest_path(
        joined.reindex(index=ids, columns=ids, fill_value=0).to_numpy(float).copy()
    )
    assert reached.tolist() == np.isfinite(changes[tuple(fares.index.codes)]).tolist()
    np.testing.assert_allclose(found.fare[reached], fares.price[reached].astype(float), rtol=1e-5)


def morning_rides(shared, operator):
    """Every ride on one vehicle."""
    calls, windows = raw(shared / BAY, "stop_times"), raw(shared / BAY, "frequencies")
    trips = raw(shared / BAY, "trips").merge(raw(shared / BAY, "routes"))
    trips = trips[trips.agency_id == operator].merge(windows[windows.start_time == "06:00:00"])
    calls = calls.merge(trips[["trip_id"]]).astype({"stop_sequence": int})
    rides = calls.merge(calls, on="trip_id").query("stop_sequence_x < stop_sequence_y")
    return rides.assign(time=minutes(rides.arrival_time_y) - minutes(rides.departure_time_x))


def test_bart_times_agree_with_the_feed(shared, bay):
    direct = (
        morning_rides(shared, "BART").groupby(["stop_id_x", "stop_id_y"]).time.agg(["min", "max"])
    )
    found = between_stations(bay, "BART", {"transfer_penalty": 200}).loc[direct.index]
    assert len(found) > 1000 and found.boardings.to_numpy() == approx(1)
    assert found.in_vehicle.between(direct["min"] - 1e-3, direct["max"] + 1e-3).all()


def test_headways_are_those_of_the_feed(shared, bay):
    windows = raw(shared / BAY, "frequencies").query("start_time == '06:00:00'")
    assert bay.vehicles("AM").sum() == approx((4 * 3600 / windows.headway_secs.astype(int)).sum())


def test_ferry_pairs_with_no_fare_are_reported(shared, bay):
    no_links = pd.DataFrame(columns=["zone_id", "stop_id", "minutes"])
    missing = TransitNetwork(bay, bay.routes.route_desc, [1], no_links).missing_fares()
    assert set(missing.operator) == {"Ferries"}
    assert len(missing) == 10 * 9 - 36  # ten piers, and 36 rules


@pytest.mark.parametrize("access", ["walk", "drive"])
def test_regional_skims_add_up_and_agree_with_the_loads(shared, bay, access):
    zones = pd.read_csv(shared / "data/bay-area/zones.csv", index_col=0).iloc[::12]
    network = TransitNetwork(bay, bay.routes.route_desc, zones.index, walk_links(bay, zones))
    table = pd.read_csv(shared / "data/bay-area/park_and_ride.csv").rename(
        columns={"mode": "submodes"}
    )
    miles = distance_miles(zones[["lon"]], zones[["lat"]], table.lon, table.lat)
    lots = Lots(table, 3 * miles, miles)
    weights = {"walk_weight": 2, "first_wait_weight": 1.5, "fare_weight": 5, "transfer_penalty": 4}
    rules = PathSet(must_use=["heavy rail"], access=access, max_first_wait=10, **weights)
    skims = skim(network, "AM", rules, lots)
    reached = np.isfinite(skims["cost"])
    assert reached.mean() > 0.5 and (skims["in_vehicle_heavy rail"][reached] > 0).all()
    parts = weighted_parts(skims, rules, network.submodes)
    np.testing.assert_allclose(parts[reached], skims["cost"][reached], rtol=1e-5)
    loads = assign(network, "AM", rules, reached, lots)
    assert loads.boardings.sum() == approx(skims["boardings"].sum(dtype=float), rel=1e-5)
    if access == "drive":
        assert (loads.drive_access * miles).sum() == approx(skims["drive_distance"].sum(), rel=1e-5)


def test_buses_find_the_real_roads(shared, bay):
    nodes = pd.read_csv(shared / "data/bay-area/node.csv", index_col=0)
    nodes = nodes.rename(columns={"x_coord": "lon", "y_coord": "lat"})
    links = pd.read_csv(shared / "data/bay-area/link.csv.gz", low_memory=False)
    centroids = nodes.index[nodes.zone_id.notna()]
    links = links[~links.from_node_id.isin(centroids) & ~links.to_node_id.isin(centroids)]
    times, buses = 60 * links.length / links.free_speed, bay.routes.route_type == 3
    ends = links.from_node_id, links.to_node_id
    roads = route_buses(bay, buses, nodes, *ends, times, stops_are_nodes=True)
    on_roads = buses.to_numpy()[bay.segment_routes()]
    assert len(roads.unmatched) < 0.02 * on_roads.sum()
    slower = roads.minutes("AM", 1.5 * times) > bay.minutes.AM
    assert slower[on_roads].mean() > 0.97 and not slower[~on_roads].any()


@pytest.mark.parametrize("name", LOS_ANGELES)
def test_timetables_keep_every_trip_and_minute(shared, los_angeles, name):
    path, date = shared / f"data/los-angeles/gtfs/{name}.zip", LOS_ANGELES[name].replace("-", "")
    weekly, changes = raw(path, "calendar"), raw(path, "calendar_dates").query(f"date == {date!r}")
    services = set(weekly.query("wednesday == '1' and start_date <= @date <= end_date").service_id)
    services -= set(changes.service_id[changes.exception_type == "2"])
    services |= set(changes.service_id[changes.exception_type == "1"])
    trips = raw(path, "trips").query("service_id in @services")
    calls = raw(path, "stop_times").merge(trips[["trip_id"]]).astype({"stop_sequence": int})
    calls = calls.sort_values("stop_sequence").groupby("trip_id")
    scheduled = minutes(calls.arrival_time.last()) - minutes(calls.departure_time.first())

    service = los_angeles
    own = (service.routes.feed == name).to_numpy()[service.patterns.route]
    vehicles = pd.DataFrame({period: service.vehicles(period) * own for period in PERIODS})
    assert vehicles.to_numpy().sum() == approx(len(trips))
    run = (service.minutes + service.dwells) * vehicles.to_numpy()[service.segments.pattern]
    assert run.to_numpy().sum() == approx(scheduled.sum())


def test_three_operators_make_one_network(shared, los_angeles):
    zones = pd.read_csv(shared / "data/los-angeles/zones.csv", index_col=0).iloc[::4]
    access = walk_links(los_angeles, zones)
    network = TransitNetwork(los_angeles, los_angeles.routes.feed, zones.index, access)
    assert network.missing_fares().empty
    skims = skim(network, "AM", PathSet("metro_rail"))
    assert skims["boardings"].max() >= 2  # changes of line are free
    assert skims["fare"][np.isfinite(skims["cost"])] == approx(1.75)
    skims = skim(network, "AM", PathSet(must_use="montebello"))
    assert (skims["in_vehicle_metro_rail"] > 0).any()


def test_a_date_outside_a_feed_suggests_one_that_works(shared):
    path = shared / "data/los-angeles/gtfs/alhambra.zip"
    with pytest.raises(InputError, match="Use 2023-01-03, a typical Tuesday"):
        read_gtfs(path, PERIODS, "2026-09-02")
