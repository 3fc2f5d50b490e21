from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from evaluator.errors import InputError, SpecError
from evaluator.network.transit import (
    Lots,
    PathSet,
    Walking,
    assign,
    skim,
    skim_path_sets,
    transfer_links,
    walk_links,
)
from tests.network.transit.support import (
    between,
    line,
    network_of,
    service_of,
    trips_between,
    weighted_parts,
)

STEP = 0.69093  # miles in 0.01 degrees of latitude, which is from one stop to the next
SERVICE = service_of([line("ABCD", [10, 10, 10], 10, "rail"), line("BD", [5], 10)])
ZONES = pd.DataFrame({"lon": 0.0, "lat": [0.002, 0.06]}, index=[10**12, 7])


def pairs(links):
    return list(zip(links.iloc[:, 0], links.iloc[:, 1], strict=True))


def test_walks_follow_radius_speed_and_detour():
    links = walk_links(SERVICE, ZONES, 0.6, walking=Walking(speed=2, detour=1.5))
    assert pairs(links) == [(10**12, "A"), (10**12, "B")]
    assert links.minutes.tolist() == approx([0.2 * STEP * 45, 0.8 * STEP * 45], rel=1e-4)
    assert pairs(walk_links(SERVICE, ZONES, [0.2, 2.1])) == [(10**12, "A"), (7, "D")]
    assert walk_links(SERVICE, ZONES, 0.2, min_miles=0.4).minutes.tolist() == approx([10])


def test_a_large_zone_falls_back_on_its_nearest_stops():
    assert pairs(walk_links(SERVICE, ZONES, 0.2, nearest=2))[2:] == [(7, "C"), (7, "D")]
    assert pairs(walk_links(SERVICE, ZONES, 0.2, nearest=9, max_miles=2.5))[4:] == [(7, "D")]


def test_transfers_join_near_stops_and_platforms_and_obey_the_feed():
    rules = pd.DataFrame({"from_stop": [0, 1], "to_stop": [1, 0], "minutes": [4, np.inf]})
    stops = SERVICE.stops.assign(station=["", "S", "", "S"])
    links = transfer_links(replace(SERVICE, stops=stops, transfers=rules), 0.1)
    found = dict(zip(map("".join, pairs(links)), links.minutes, strict=True))
    assert found == approx({"AB": 4, "BA": np.inf, "BD": 50 * STEP, "DB": 50 * STEP}, rel=1e-4)
    assert len(transfer_links(SERVICE, 0.7)) == 6


@pytest.mark.parametrize(("minutes", "cost"), [(3, 23), (np.inf, np.inf)])
def test_a_change_at_one_stop_can_take_time_or_be_forbidden(minutes, cost):
    service = service_of([line("AB", [5], 10), line("BC", [5], 10)])
    network = network_of(service, transfers=[("B", "B", minutes)])
    assert between(network, skim(network, "AM", PathSet()), "A", "C")["cost"] == cost


@pytest.mark.parametrize(
    ("link", "message"),
    [((1, "Q", 1), "unknown stop_id: Q"), ((2, "A", 1), "unknown zone_id: 2"),
     ((1, "A", -1), "takes -1 minutes"), ((1, "A", None), "stop_id A takes")],
)  # fmt: skip
def test_bad_walks_are_named(link, message):
    with pytest.raises(InputError, match=message):
        network_of(SERVICE, [link], zones=[1])


def test_positions_must_be_degrees():
    with pytest.raises(InputError, match="zone 7 has no position"):
        walk_links(SERVICE, ZONES.assign(lat=[0, 4_200_000]))


@pytest.fixture
def network():
    return network_of(SERVICE, [("town", "D", 2)], zones=["home", "town"])


def lots_at_a_and_b(**columns):
    table = pd.DataFrame({"lot_id": ["a", "b"], "lon": 0.0, "lat": [0, 0.01], **columns})
    time = np.array([[4, 9], [np.inf, np.inf]])
    return Lots(table, time, time / 2)


def test_a_drive_takes_the_best_lot_and_comes_out_by_zone_and_lot(network):
    lots, rules = lots_at_a_and_b(parking_cost=[0, 3]), PathSet(access="drive", drive_weight=2)
    parts = between(network, skim(network, "AM", rules, lots), "home", "town")
    assert (parts["drive_time"], parts["drive_distance"], parts["parking_cost"]) == (9, 4.5, 3)
    assert parts["cost"] == 2 * 9 + 5 + 5 + 2
    trips = trips_between(network, "home", "town", 8)
    loads = assign(network, "AM", rules, trips, lots)
    assert loads.drive_access.tolist() == [[0, 8], [0, 0]]
    assert loads.drive_egress is None
    dear = assign(network, "AM", replace(rules, fare_weight=10), trips, lots)
    near = assign(network, "AM", rules, trips, replace(lots, max_drive_time=5))
    assert dear.drive_access[0].tolist() == near.drive_access[0].tolist() == [8, 0]


def test_a_lot_is_open_only_where_its_submodes_call(network):
    lots = lots_at_a_and_b(submodes=["bus", "bus; rail"])
    assert network.unconnected_lots(lots).lot_id.tolist() == ["a"]
    skims = skim(
        network, "AM", PathSet("rail", access="drive"), lots_at_a_and_b(submodes=["", "bus"])
    )
    assert between(network, skims, "home", "town")["drive_time"] == 4


def test_drive_egress():
    network = network_of(SERVICE, [("town", "A", 2)], zones=["home", "town"])
    table = pd.DataFrame({"lot_id": [1, 2], "lon": 0.0, "lat": [0.021, 0.03], "parking_cost": 1})
    time = np.array([[6, 30], [np.inf, np.inf]])
    lots = Lots(table, egress_time=time, egress_distance=time / 3)
    rules = PathSet(egress="drive", walk_weight=2, drive_distance_weight=0.5, fare_weight=3)
    skims = skim(network, "AM", rules, lots)
    cost = 2 * 2 + 5 + 20 + 2 * 25 * 0.1 * STEP + 6 + 0.5 * 2 + 3
    assert skims["cost"][1, 0] == approx(cost, rel=1e-5)
    assert weighted_parts(skims, rules, network.submodes)[1, 0] == approx(cost, rel=1e-5)
    loads = assign(network, "AM", rules, trips_between(network, "town", "home", 5), lots)
    assert loads.drive_egress.tolist() == [[5, 0], [0, 0]]
    with pytest.raises(SpecError, match="lack the drives for access"):
        skim(network, "AM", PathSet(access="drive"), lots)


def test_path_sets_that_share_a_search_give_what_each_does_alone():
    network = network_of(SERVICE, [("home", "A", 20), ("town", "D", 2)])
    lots = {"park": lots_at_a_and_b(lat=[0, 1]), "kiss": lots_at_a_and_b()}
    path_sets = {name: PathSet(access="drive", lots=name, drive_weight=2) for name in lots}
    path_sets |= {"rail": PathSet("rail"), "walk": PathSet()}
    together = skim_path_sets(network, "AM", path_sets, lots)
    assert [skims["cost"][0, 1] for skims in together.values()] == [35, 30, 57, 47]
    for name, rules in path_sets.items():
        np.testing.assert_equal(together[name], skim(network, "AM", rules, lots))


def test_a_blank_drive_is_an_error(network):
    lots = replace(lots_at_a_and_b(), access_time=np.array([[1, np.nan], [1, 1]]))
    with pytest.raises(InputError, match="zone home and lot b"):
        skim(network, "AM", PathSet(access="drive"), lots)
